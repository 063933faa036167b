"""Rows of cells, one file a format. `tables/table.py` finds the header among them."""
