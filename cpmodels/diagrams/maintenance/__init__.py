"""Plans diagrams with maintenance, starts and ends (rules 11, 13 and 15 of the reference).

The scenario is first solved without those rules (relaxing.py), which gives the bounds and the
trains. A compiled search then chooses each unit's trips and visits (search.py).
"""
