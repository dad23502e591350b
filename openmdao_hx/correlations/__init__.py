"""Heat transfer and friction correlations: pure functions, each with its source and range."""
