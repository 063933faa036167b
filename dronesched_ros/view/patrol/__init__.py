"""What people see of a patrol."""
