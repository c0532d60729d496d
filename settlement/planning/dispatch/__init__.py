"""Dispatch planning (the methodologies DMP and MPD): its tables, its kinds of plan, and `peaje plan`."""
