"""The simulated depository, and the demo's past days."""
