"""The `openmdao-hx` command."""
