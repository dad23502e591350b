"""Text, tables and units to a checked description."""
