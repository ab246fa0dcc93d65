"""Formats that hold a table, but say nothing of what its columns mean."""
