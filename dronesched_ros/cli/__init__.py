"""The `dronesched` command, one file a verb."""
