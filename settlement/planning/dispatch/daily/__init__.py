"""`plan daily`: the pre-dispatch of one day, and its re-dispatches (MPD)."""
