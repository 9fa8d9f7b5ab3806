"""What users give, turned into checked arrays; and arrays turned back into labelled tables."""
