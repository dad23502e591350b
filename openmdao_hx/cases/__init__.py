"""Case files and their results."""
