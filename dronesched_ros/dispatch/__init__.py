"""The day's state machine: events in, commands out."""
