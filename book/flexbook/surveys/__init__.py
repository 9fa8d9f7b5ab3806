"""The chapters' experiments, most of them over many markets or days, and their tables."""
