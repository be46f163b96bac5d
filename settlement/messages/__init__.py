"""ISO 20022 messages to and from the depository."""
