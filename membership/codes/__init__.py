"""Access codes, what orders carry by default, and responding to requests for quote."""
