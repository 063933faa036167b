"""A patrol's state machine: trips, swaps, charging, and the gaps as they are flown."""
