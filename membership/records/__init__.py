"""The one mechanism for a member's dated records. Each kind is declared in the package of its subject."""
