"""Plans a yard in which the user has pinned some decisions.

`narrowing` turns most pins into rules that every search knows: a train's track and side, and a
demand for a unit. `numbered` holds the others, `prechecks` finds those that plainly cannot be kept,
and `constraints` puts them into the exact model. `solver` shares out the work.
"""
