"""What every routing method shares: the problem as arrays, the goal, the budget and the incumbent."""
