"""What is due less what was billed, for every month."""
