"""Firms and their memberships, and a firm as it stood on any day."""
