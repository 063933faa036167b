"""Flying: the one flight state machine, its contingencies and journal, and the jobs that it serves."""
