"""One module for each table of the page. Its `CASES` hold the published values and their bands."""
