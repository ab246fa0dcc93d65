"""Read a source that is still being written, and keep its rows where they are."""
