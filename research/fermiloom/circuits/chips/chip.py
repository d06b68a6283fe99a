"""A device's qubits and couplers, with what its calibration says of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

Coupler = tuple[int, int]
"""Two qubits, the lower first."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Chip:
    """Qubits `0 .. size - 1`, by the device's own numbers.

    Attributes:
        couplers: The working ones, between working qubits, each with its gate's error or 0.
        readout_errors: Of each working qubit, or 0. A qubit that is not listed is dead.
        dead_couplers: The others, which are only ever drawn.
        positions: Where to draw each qubit, if that is known.
        backend: Qiskit's back end, if the chip is one.
    """

    name: str
    size: int
    couplers: Mapping[Coupler, float] = field(repr=False)
    readout_errors: Mapping[int, float] = field(repr=False)
    dead_couplers: tuple[Coupler, ...] = field(default=(), repr=False)
    positions: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)
    backend: Any = field(default=None, repr=False)


@dataclass(frozen=True)
class Placement:
    """A line or a ladder on a chip: `rails[r][k]` is the qubit at place `k` of rail `r`.

    A ladder's rungs are couplers. Neighbours on a rail are coupled too, unless `bridges[a, b]`
    lists the spare qubits that lead from the earlier one, `a`, to the later. No two share any.
    """

    rails: tuple[tuple[int, ...], ...]
    bridges: Mapping[tuple[int, int], tuple[int, ...]] = field(default_factory=dict)
