"""From scores to a decision: limits, how firm the best row is, and where to start with no preference."""
