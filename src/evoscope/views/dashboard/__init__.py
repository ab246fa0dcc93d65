"""The views of one table, linked and laid out together."""
