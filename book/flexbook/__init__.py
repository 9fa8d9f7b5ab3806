"""What only the book's chapters need: examples, surveys, their plots, and display."""

import flexlib  # noqa: F401  (importing it forwards this package's old paths: see flexlib/moved.py)
