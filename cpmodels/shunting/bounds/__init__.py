"""Lower bounds and refutations that do not need the whole model."""
