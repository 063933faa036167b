"""The live dashboard: a page, and the server that feeds it and takes its requests."""
