"""Contracts once they are made: cancelling one, correcting its price, and what they add up to."""
