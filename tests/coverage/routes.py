"""Its routes. `test_access` beside this holds each against every kind of visitor."""

ROUTES = {}
