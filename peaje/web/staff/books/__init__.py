"""The books: closes, and finance's reports."""
