"""What the core asks of a regime, and which one is in force."""
