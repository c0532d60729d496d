"""Who may come in, and what they may do: roles, login throttling and the second step."""
