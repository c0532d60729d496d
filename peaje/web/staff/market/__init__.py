"""Agents, points and the rows of the input tables."""
