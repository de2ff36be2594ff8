"""The base classes of problems that are written in plain Python. They are thin fronts on spaces and evaluators."""
