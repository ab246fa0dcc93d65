"""Tables of results and histories of runs, and the readers that make them."""
