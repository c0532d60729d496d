"""Dispatch planning: its tables, its stored plans and its studies. Billing needs none of it."""
