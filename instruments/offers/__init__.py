"""Distributions, takeover bids and auctions of unexercised rights."""
