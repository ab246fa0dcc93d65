"""The output of optimisers and trackers, one module a tool."""
