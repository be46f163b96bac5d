"""How a member trades: its people's order defaults, self-match prevention, and responding to requests for quote."""
