"""The size past which a market is refused at once, before its tables are made."""

from flexlib.errors import InputError

# A market holds every load in every interval, and takes about 150 bytes for each to clear.
MAX_LOAD_INTERVALS = 30_000_000


def require_room(loads: int, intervals: int, remedy: str) -> None:
    """Refuse a market that would take more memory than an ordinary computer has."""
    if loads * intervals > MAX_LOAD_INTERVALS:
        raise InputError(
            f"{loads:,} loads × {intervals:,} intervals is over the limit of "
            f"{MAX_LOAD_INTERVALS:,}. {remedy}"
        )
