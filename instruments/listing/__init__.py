"""An application or a list, from its draft to its Notice."""
