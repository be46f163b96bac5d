"""Buy-ins and sell-outs."""
