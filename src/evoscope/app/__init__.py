"""The pages that the command line serves, for people who write no code."""
