"""The moGram."""
