"""All use of Numba: compiling, caching, and the clock that stands still meanwhile."""
