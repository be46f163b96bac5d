"""A seller that fails to deliver may sell more of that instrument only with cover (SeDeX and ExtraMOT 1401)."""
