"""Uploading files, typing rows, and withdrawing them."""
