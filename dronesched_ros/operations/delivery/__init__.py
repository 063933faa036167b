"""The delivery job: which parcels fly next, and what became of each."""
