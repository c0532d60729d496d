"""Who may come in: users, portal logins and API tokens."""
