"""The charts of a run's progress."""
