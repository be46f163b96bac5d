"""The record of an arbitration, which is held outside the venue (AIM C080, C081, C100 to C102)."""
