"""The records of a day or a patrol on disk."""
