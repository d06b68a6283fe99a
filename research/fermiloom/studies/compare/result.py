"""What `compare` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from fermiloom.circuits.system import System
from fermiloom.results.result import Result
from fermiloom.studies.candidates import Skipped
from fermiloom.studies.truncation import Truncation


@dataclass(frozen=True)
class EncodingCost:
    """One encoding's cost. Gates and depth are CNOTs, with all qubits coupled."""

    encoding: str
    qubits: int
    terms: int
    max_weight: int
    total_weight: int
    two_qubit_gates: int
    two_qubit_depth: int


@dataclass(frozen=True)
class RoutedCost(EncodingCost):
    """Also the same work on a device: its two-qubit gates, and the chance of no error.

    Those are None for an encoding that does not fit, and `note` says why. `success` is None too
    on a device with no calibration.
    """

    routed_two_qubit_gates: int | None = None
    routed_two_qubit_depth: int | None = None
    success: float | None = None
    note: str | None = None
    scheme: str | None = None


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
            best = best_value(rows, cost)
            return tuple(r.encoding for r in rows if best is not None and getattr(r, cost) == best)

        return cls(*(cheapest(cost.name) for cost in fields(cls)))


@dataclass(frozen=True)
class RoutedBest(Best):
    """Also the best on the device, where `success` is best when greatest."""

    routed_two_qubit_gates: tuple[str, ...]
    routed_two_qubit_depth: tuple[str, ...]
    success: tuple[str, ...]


def best_value(rows: Sequence[EncodingCost], cost: str) -> Any:
    """The best that any row has of this field, or None."""
    known = [value for row in rows if (value := getattr(row, cost)) is not None]
    return (max if cost == "success" else min)(known, default=None)


def ranked(rows: Sequence[EncodingCost]) -> tuple[str, ...]:
    """The encodings that fit the device, by their gates on it, then depth, then success."""
    fits = [r for r in rows if isinstance(r, RoutedCost) and r.routed_two_qubit_gates is not None]
    fits.sort(key=lambda r: (r.routed_two_qubit_gates, r.routed_two_qubit_depth, -(r.success or 0)))
    return tuple(row.encoding for row in fits)


@dataclass(frozen=True)
class Comparison(Result):
    """A row for each encoding that applies to a model with `modes` modes.

    Attributes:
        skipped: The other encodings, each with its reason.
        tapered: Whether symmetry qubits were removed.
        simulated: Whether an IBM device is a fake one.
        ranking: The encodings that fit the device, the best first.
        steps: With `order`, the formula that is counted; if None, one first-order step.
        initial: The start, if the circuits prepare one and measure.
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
    fractional: bool | None = None
    ranking: tuple[str, ...] | None = None
    steps: int | None = None
    order: int | None = None
    initial: str | None = None
    low_rank: Truncation | None = None
    qdrift: int | None = None
    mixture: float | None = None

    @property
    def ranked_rows(self) -> list[EncodingCost]:
        """The rows as they are shown: by the ranking, and then those that do not fit."""
        places = {name: place for place, name in enumerate(self.ranking or ())}
        return sorted(self.rows, key=lambda row: places.get(row.encoding, len(places)))
