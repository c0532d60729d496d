"""Payments, statements, late interest and claims."""
