"""What both the admin and the portal show."""
