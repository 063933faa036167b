"""Wires the dispatcher to its links, its planner and its estimators."""
