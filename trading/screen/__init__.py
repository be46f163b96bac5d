"""The trading screen, and the parts of it that are fetched again."""
