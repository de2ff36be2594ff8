"""The private parts of Numba that we use. If a release of Numba lacks one, `compiled` does without them all."""
