"""What is done when a flight cannot go on as planned."""
