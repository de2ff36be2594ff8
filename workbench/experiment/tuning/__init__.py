"""Calibrating an algorithm: which settings to try, on which instances, and whether the outcome holds."""
