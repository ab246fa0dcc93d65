"""What drives an outcome, and rules for a good design."""
