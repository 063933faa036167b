"""The exact method: column generation for a bound, route enumeration, and set partitioning."""
