"""The pages where an agent sees what it owes, and why."""
