"""Cancel lists, and the deletion of orders at a member's request."""
