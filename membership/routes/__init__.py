"""How a member settles and clears."""
