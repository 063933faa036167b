"""Ruin and recreate: slack induction by string removals (Christiaens and Vanden Berghe)."""
