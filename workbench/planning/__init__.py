"""From a table to plans, simulations and profiles: what the commands do for a buyer."""
