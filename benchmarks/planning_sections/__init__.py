"""The sections of planning.py, each of which prints Markdown tables."""
