"""The solver for a recovery of unit diagrams: the fewest extra units, and then the fewest changes.

Read problem.py first, for what the old plan and its past mean in numbers, and then solver.py. The
network and the model are those of the ordinary solver, with an arc for each old connection.
"""
