"""Changes to the rulebook's parameters: one person schedules each, and a second approves it."""
