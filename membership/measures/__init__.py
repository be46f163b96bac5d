"""Suspension and other measures, exclusion and resignation."""
