"""SimPy replays: move the units as a plan says, and record what happens."""
