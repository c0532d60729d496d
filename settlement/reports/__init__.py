"""Tables of values, and the files that they are saved as."""
