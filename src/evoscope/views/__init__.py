"""One package a view, mirrored under js/views, and the built front ends in static/."""
