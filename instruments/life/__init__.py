"""What happens to an instrument while it trades."""
