"""Plans diagrams with maintenance, starts and ends (rules 11, 13 and 15 of the reference).

These rules tell single units apart, so a plan here is a *rota*: the way of each unit from seat to
seat (rota.py). The scenario is first solved without them (relaxing.py), which gives bounds and a
rota to begin with. A compiled search then changes its ways, visits and trains (search.py). Beside
that, a small scenario is solved exactly (model/ and proving.py).
"""
