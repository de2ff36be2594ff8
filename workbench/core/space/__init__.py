"""What a solution is, and the named operators that change it."""
