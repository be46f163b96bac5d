"""A firm's details, and the people in its posts."""
