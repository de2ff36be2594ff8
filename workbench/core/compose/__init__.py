"""Making a run, and the runs inside it: chains, inner algorithms, phase one, and the race of noisy solutions."""
