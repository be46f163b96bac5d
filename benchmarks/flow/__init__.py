"""Seeded, synthetic trading through the real engine, for measuring the detectors."""
