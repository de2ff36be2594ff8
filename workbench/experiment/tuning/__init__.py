"""Calibrating an algorithm with Optuna."""
