"""Each module turns one kind of analysis into a `Section`."""
