"""The views: their traits and observers, and the built front ends."""
