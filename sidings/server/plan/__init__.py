"""The plan view: the routes behind web/plan/.

`routes` reads the requests. `showing` makes the data that the page draws, `edits` has the changes
that are made at once, and `searches` those that need the solver. `editors` hides what differs
between a yard and a site, and `notes` holds what a state remembers besides its scenario and plan.
"""
