"""One row at a time, as a form gives it."""
