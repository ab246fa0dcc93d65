"""The picker of a preferred trade-off."""
