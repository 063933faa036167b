"""What the report and the dashboard share: one-file pages, and their map."""
