"""What the admin pages of every subject share."""
