"""Array types and compiled code, for any package to use."""
