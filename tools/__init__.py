"""What keeps the project's generated files up to date."""
