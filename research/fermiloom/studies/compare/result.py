"""What `compare` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Self

from fermiloom.circuits.system import System
from fermiloom.results.result import Result
from fermiloom.studies.candidates import Skipped


@dataclass(frozen=True)
class EncodingCost:
    """One encoding's cost. Gates and depth are CNOTs in one first-order step, all to all."""

    encoding: str
    qubits: int
    terms: int
    max_weight: int
    total_weight: int
    two_qubit_gates: int
    two_qubit_depth: int


@dataclass(frozen=True)
class RoutedCost(EncodingCost):
    """Also the same step on a device: its own two-qubit gates, and the chance of no error.

    Those are None for an encoding that does not fit, and `note` says why.
    """

    routed_two_qubit_gates: int | None = None
    routed_two_qubit_depth: int | None = None
    success: float | None = None
    note: str | None = None


@dataclass(frozen=True)
class Best:
    """For each of three fields of `EncodingCost`, every encoding that has its least value."""

    qubits: tuple[str, ...]
    two_qubit_gates: tuple[str, ...]
    two_qubit_depth: tuple[str, ...]

    @classmethod
    def among(cls, rows: Sequence[EncodingCost]) -> Self:
        """With no rows, nothing is named."""

        def cheapest(cost: str) -> tuple[str, ...]:
            least = min((getattr(row, cost) for row in rows), default=None)
            return tuple(row.encoding for row in rows if getattr(row, cost) == least)

        return cls(*(cheapest(cost.name) for cost in fields(cls)))


@dataclass(frozen=True)
class Comparison(Result):
    """A row for each encoding that applies to a model with `modes` modes.

    Attributes:
        skipped: The other encodings, each with its reason.
        tapered: Whether symmetry qubits were removed.
        simulated: Whether the device is a fake one.
        systems: Those of the rows, kept only if `output` asked for the report, which draws them.
        call: The command or call that the report says made it.
    """

    model: str
    modes: int
    rows: tuple[EncodingCost, ...]
    skipped: tuple[Skipped, ...]
    best: Best
    tapered: bool = False
    device: str | None = None
    simulated: bool | None = None
    systems: tuple[System, ...] = field(
        default=(), repr=False, compare=False, metadata={"json": False}
    )
    call: str | None = field(default=None, repr=False, compare=False, metadata={"json": False})
