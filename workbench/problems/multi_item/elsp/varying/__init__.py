"""Time-varying lots: any cyclic sequence of runs."""
