"""One small module for each kind of source. Each returns a `Found`, and imports its library only when used."""
