"""A patrol on paper: its beats, and the plan that is made of them."""
