"""The map of a pipe network."""
