"""Sizes past which a reader refuses at once."""

# A year of five-minute readings of twenty columns takes about 15 MB.
MAX_FILE_BYTES = 50_000_000
# A workbook is a zip archive of XML, which is about ten times as wordy as CSV.
MAX_UNPACKED_BYTES = 200_000_000
MAX_CELLS = 10_000_000
# The paper's market has 30 loads and 288 intervals: 8,640.
MAX_BID_INTERVALS = 2_000_000
