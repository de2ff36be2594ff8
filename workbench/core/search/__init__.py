"""How an algorithm meets a problem: the search operations, the meter, the clock and compilation."""
