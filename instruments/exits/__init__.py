"""Delisting: at maturity, on request, by revocation, or for another market."""
