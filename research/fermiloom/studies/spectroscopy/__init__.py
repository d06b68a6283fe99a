"""Probe-qubit spectroscopy, after Wang, Ashhab and Nori, Phys. Rev. A 85, 062304 (2012)."""
