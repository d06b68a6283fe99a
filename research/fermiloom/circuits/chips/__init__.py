"""Circuits built for a coupling graph: placement and swap networks."""
