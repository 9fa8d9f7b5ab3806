"""How a chapter shows sentences, figures and tables.

Importing this package needs the book's tools, and sets the book's style for the whole process.
"""

from flexbook.display.outputs import markdown, picture, say, show, source, table

__all__ = ["markdown", "picture", "say", "show", "source", "table"]
