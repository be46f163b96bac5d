"""Files of instruments, in and out."""
