"""The size past which a grid is refused at once, before any of it is built."""

from flexlib.errors import InputError

# Parts × intervals. Each takes over a kilobyte to solve; a day of Germany's grid has about 90,000.
MAX_ENTRIES = 5_000_000


def require_small_enough(counts: dict[str, int], intervals: int) -> None:
    """``counts`` has the number of each kind of part: buses, lines, loads and so on."""
    parts = sum(counts.values())
    if parts * intervals > MAX_ENTRIES:
        listed = ", ".join(f"{kind}: {count:,}" for kind, count in counts.items() if count)
        raise InputError(
            f"the grid is too large: {parts:,} parts ({listed}) × {intervals:,} intervals is over "
            f"the limit of {MAX_ENTRIES:,}. Clear at most {MAX_ENTRIES // parts:,} intervals at "
            "once, or pool neighbouring buses"
        )
