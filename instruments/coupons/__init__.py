"""What an instrument pays, and the interest that accrues towards it."""
