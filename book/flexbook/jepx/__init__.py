"""Japan's day-ahead auction, JEPX: its files, a fit of two days, and the results on a year."""
