"""Flight logs, one file a format. Each reader gives a `Recording`."""
