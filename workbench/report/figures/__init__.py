"""Figures. Each is a function that draws on the Matplotlib axes that it is given."""
