"""Change a yard's plan by hand.

`stays` puts a stay on another track, and `pinning` says which pins keep it there.
"""
