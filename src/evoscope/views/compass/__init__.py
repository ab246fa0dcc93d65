"""The compass plot."""
