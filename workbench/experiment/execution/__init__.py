"""How runs are made: jobs, and the workers, pools and clusters that take them."""
