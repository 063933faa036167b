"""One flight on paper: its path, its timing, its energy and its trajectory."""
