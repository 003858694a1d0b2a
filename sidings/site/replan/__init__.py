"""Replanning at a site.

`disruption` makes a recovery: the scenario with some changes made, and with the old plan in it.
`searching` solves one. `rest` makes a site of the night from the recovery's moment on, `guided`
finds plans for that, and `bounds` says how far they may be from the best.
"""
