"""Tables of orders and readings, however they were saved."""
