"""Quotes, and what a liquidity provider declares and is asked."""
