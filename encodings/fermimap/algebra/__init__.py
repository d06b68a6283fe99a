"""Majorana and Pauli sums, and their compiled kernels."""
