"""Parking with a fixed matching and no moves, by branch and price (Haahr and Lusby, 2017)."""
