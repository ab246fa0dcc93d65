"""What all views share: the base classes, the selection, the table model, saved pages and figure style."""
