"""Scenarios and plans as data: types, files, generators and examples. No rules live here."""
