"""Demand by period, from any layout."""
