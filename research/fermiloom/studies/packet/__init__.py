"""Gaussian wave packets on a grid, evolved by split-operator circuits on qsim."""
