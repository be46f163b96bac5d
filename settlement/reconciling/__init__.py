"""A firm's own file of contracts, against the venue's."""
