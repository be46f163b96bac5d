"""How each firm keeps its quoting obligations: the monitor, its warnings, waivers and reports."""
