"""The end of a day, and later changes to it."""
