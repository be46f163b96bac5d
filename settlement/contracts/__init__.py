"""What each trade settles for, and its confirmation."""
