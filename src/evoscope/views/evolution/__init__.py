"""The evolution network."""
