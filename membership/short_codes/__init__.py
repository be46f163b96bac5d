"""Short codes with their long codes, and algorithms."""
