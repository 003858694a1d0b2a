"""The published methods, written from their papers.

Those for shunting cover the papers' yards only: dead-end tracks open at A, with `reverses`,
coupled trains, and free or fixed matching.
"""
