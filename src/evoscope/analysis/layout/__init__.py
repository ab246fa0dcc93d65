"""Placing a network on a page, for the moGram and the water map."""
