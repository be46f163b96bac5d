"""What a member and the venue tell each other: changes, updates and breakdowns."""
