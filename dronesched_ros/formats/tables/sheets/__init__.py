"""Rows of cells, one file a format. `table.py` finds the header among them."""
