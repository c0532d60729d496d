"""Statements in CSV files and workbooks."""
