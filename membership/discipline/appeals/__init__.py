"""The review of a measure by the Appeals Board (AIM C030, C093 to C096)."""
