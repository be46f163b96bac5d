"""What follows from a balance that does not settle."""
