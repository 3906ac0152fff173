"""Balances: one weighing mechanism in `base`, and a module for each maker's dialect."""
