"""The companies that are accredited to connect members, and which firm uses which (Sec.130)."""
