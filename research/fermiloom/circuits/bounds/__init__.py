"""Rigorous bounds on the error of a product formula, from its commutators and with no state."""
