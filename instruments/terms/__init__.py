"""The terms on which an instrument trades: which apply on a market, and changing them."""
