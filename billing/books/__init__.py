"""Closing the month's books, and finance's reports."""
