"""Relaxations of a site, each of which keeps some rules and drops the rest.

- `order` keeps the order of the units on each track, and drops the clock.
- `flow` keeps the lengths of the tracks and the visits to facilities, and drops the order too.
- `timetable` keeps the clock, and drops the tracks.

The first two bound the moves. The third bounds lateness and undone tasks, or proves that a site has
no plan without them. docs/methods/site.md says why each is valid.
"""
