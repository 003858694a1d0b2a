"""Change a site's plan by hand, and plan the rest around the change.

`journeys` finds ways from track to track, `stays` puts a stay on another track, and `pinning`
replans with some stays kept where they are.
"""
