"""Checks on readings: what is impossible is refused, and what is suspicious is stored with a finding for staff."""
