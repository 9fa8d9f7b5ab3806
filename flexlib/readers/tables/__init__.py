"""From a CSV file or a workbook to a table of cells, with its names, numbers and units."""
