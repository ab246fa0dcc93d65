"""Matplotlib drawings of what `evoscope.analysis` computes."""
