"""What people see of a plan or a day."""
