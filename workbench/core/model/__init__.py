"""What a problem, a budget and a result are, and how their fields are declared and checked."""
