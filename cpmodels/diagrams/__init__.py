"""The solver for unit diagrams."""
