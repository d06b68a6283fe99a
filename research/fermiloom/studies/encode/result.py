"""What `encode` returns."""

from dataclasses import dataclass

from fermiloom.results.result import Result
from fermimap.algebra.paulis import PauliSum


@dataclass(frozen=True)
class Encoded(Result):
    """An encoded operator, which acts on the states where every stabilizer is +1."""

    model: str
    encoding: str | None
    qubits: int
    terms: int
    max_weight: int
    total_weight: int
    mode_order: tuple[int, ...]
    operator: PauliSum
    stabilizers: tuple[PauliSum, ...]
