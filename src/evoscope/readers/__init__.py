"""One small module for each kind of source. Each returns a `SourceTable`, and imports its library only when used."""
