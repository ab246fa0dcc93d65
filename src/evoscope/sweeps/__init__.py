"""Run a function over a grid of settings, and keep every finished run."""
