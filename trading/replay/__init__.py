"""The journal run again in an engine of its own: a past book, or a past day under other parameters."""
