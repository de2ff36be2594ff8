"""From a plan and the stock to today's order."""
