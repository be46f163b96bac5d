"""Direct market access and sponsored access."""
