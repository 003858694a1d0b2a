"""A scenario's tables as the grid shows and edits them, even while they have errors."""
