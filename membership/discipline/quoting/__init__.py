"""Missed quoting obligations (AIM C013, C016)."""
