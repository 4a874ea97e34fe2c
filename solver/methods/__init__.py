"""Ways to choose a plan. Each improves the incumbent of a `Run`."""
