"""Lowering a product formula to as few CNOTs as possible, by the structure of its strings."""

from fermiloom.circuits.synthesis.plans import step_cost as step_cost
from fermiloom.circuits.synthesis.plans import synthesise as synthesise

__all__: list[str] = []
