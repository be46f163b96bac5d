"""The demo's issuers and instruments. Each is fictional, and got where it is through the same actions as a real one."""

ISIN_PREFIX = "ITDEMO"
