"""Majorana and Pauli propagation: observables evolve, and their small terms are dropped."""
