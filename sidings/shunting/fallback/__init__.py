"""The nearest thing that can be worked, for a yard that has no plan or none yet.

Two things can be given up: units stay outside the yard, and departures lose units. The second is
the graver, so it is done only where the first is not found to be enough. Between the two come pins
that are released, and units that do not come back. Gravest of all is a closure that is not kept.
`drafts` makes a first fallback at once, `search` improves it, and `words` says what it gives up.
"""
