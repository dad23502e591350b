"""Case files, results and the command line."""
