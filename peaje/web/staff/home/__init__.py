"""The home page: what to do next, revenue against allowed, and overdue accounts."""
