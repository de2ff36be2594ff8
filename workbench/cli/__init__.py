"""The command line: arguments in, text out. Commands import what they need only when they run."""
