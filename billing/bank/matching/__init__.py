"""Whose money a line of a statement is. It reads no database."""
