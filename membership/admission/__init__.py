"""From the eligibility check to the first day of trading."""
