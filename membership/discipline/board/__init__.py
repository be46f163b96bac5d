"""Who sits on the Appeals Board (AIM C090 to C092)."""
