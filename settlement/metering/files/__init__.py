"""Meter files as people save them, of any size.

layouts    which column is what, by the words in `headers` and `units`
labels     rows that are no readings
titles     what the text around the table says against it, in the terms of `wording`
unread     the same for the columns that are left out
scan       cells to numbers, slice by slice, onto the `shelf`
stamps     each distinct date and time to a minute
registers  running totals
intervals  each point's interval on each day
batch      whole days of some points, from every `sheet` of the load
series     hourly demand by zone, for a calculation that stores no readings
"""
