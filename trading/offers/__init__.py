"""A member's part in a distribution or a takeover bid."""
