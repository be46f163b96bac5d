"""The measures that a decision applies, their effect and their publication (AIM C010 to C015, C040, C041)."""
