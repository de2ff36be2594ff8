"""Who may spend what: the meter, the run that an algorithm is handed, and the checks on what it returns."""
