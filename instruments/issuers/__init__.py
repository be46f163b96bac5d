"""Issuers, their guarantors, and who may act for an instrument."""
