"""The demo's firms. Each is fictional, and got where it is through the same actions as a real one."""

# The people, at two firms, whose names the simulated orders carry.
SIMULATED_TRADERS = ("simulated_1", "simulated_2")
# Enters the first quote of the day for the specialist's firm.
SIMULATED_SPECIALIST = "simulated_3"
