"""The patrol job: which beat and pack fly next, and how long each point goes unseen."""
