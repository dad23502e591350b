"""What a search varies and what it seeks, in the user's own model."""
