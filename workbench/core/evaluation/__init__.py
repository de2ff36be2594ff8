"""What a solution costs. Constraints, sampling, scalarising and memory each wrap an evaluator, and so they stack."""
