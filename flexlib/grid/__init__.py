"""A market on a grid. Not part of the paper."""
