"""The settings that a tuning may try."""
