"""Everything that a browser or another program talks to. Nothing below knows of it."""
