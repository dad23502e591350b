"""What leans on the insides of other libraries."""
