"""Peak declarations, plans, tariffs and true-ups."""
