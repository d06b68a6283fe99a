"""Lowering a product formula to as few CNOTs as possible, by the structure of its strings."""

from fermiloom.circuits.synthesis.plans import circuit_cost as circuit_cost
from fermiloom.circuits.synthesis.plans import synthesise as synthesise

__all__: list[str] = []
