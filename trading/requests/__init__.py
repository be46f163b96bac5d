"""Requests for quote: asking, responding and executing."""
