"""Sizes past which a reader refuses at once."""

from flexlib.errors import InputError

# A year of five-minute readings of twenty columns takes about 15 MB.
MAX_FILE_BYTES = 50_000_000
# A workbook is a zip archive of XML, which is about ten times as wordy as CSV.
MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 10_000_000
# The paper's market has 30 loads and 288 intervals: 8,640. Ten thousand loads make 2,880,000.
MAX_BID_INTERVALS = 5_000_000
MAX_BID_ROWS = MAX_BID_INTERVALS
# As many rows as `flexlib study` writes them, in plain CSV. Other files stop at MAX_FILE_BYTES.
MAX_BID_BYTES = 500_000_000


def check_file_size(size: int, limit: int) -> None:
    """Refuse a file of more than ``limit`` bytes."""
    if size > limit:
        raise InputError(f"the file is over the limit of {limit / 1e6:g} MB. Split it.")


def check_market_size(participants: int, intervals: int, side: str = "loads") -> None:
    """Refuse a market that is too large, before any of it is built."""
    if participants * intervals > MAX_BID_INTERVALS:
        raise InputError(
            f"{participants:,} {side} × {intervals:,} intervals is over the limit of "
            f"{MAX_BID_INTERVALS:,}. Pool similar {side}, or clear fewer intervals at once."
        )


def check_bid_rows(rows: int) -> None:
    """Refuse a table of bids by its length alone, before its cells are read."""
    if rows > MAX_BID_ROWS:
        raise InputError(
            f"{rows:,} rows are over the limit of {MAX_BID_ROWS:,} for a table of bids. "
            "Pool similar participants, or clear fewer intervals at once."
        )
