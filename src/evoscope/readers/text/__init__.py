"""From bytes to a table: encodings, separators, headers and cells."""
