"""The dashboard's controls for a table that grows: its progress, Pause, and Search here."""
