"""Negotiated trades, crosses, blocks and pre-arranged trades. One firm enters, and the other confirms."""
