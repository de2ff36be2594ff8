"""Which settings are tried next, and on which cases."""
