"""What a view must do differently in each program that can show it."""
