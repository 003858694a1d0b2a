"""Hypothesis strategies for shunting. `sidings.testing.shunting` makes them public."""
