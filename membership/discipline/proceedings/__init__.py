"""A disciplinary proceeding, from the facts to its decision (AIM C020 to C025)."""
