"""A device's qubits and couplers, with what its calibration says of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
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

    @cached_property
    def is_calibrated(self) -> bool:
        """Whether any error is known."""
        return any(self.couplers.values()) or any(self.readout_errors.values())

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        """For each working qubit, those that it has a working coupler to, in ascending order."""
        neighbours: dict[int, list[int]] = {qubit: [] for qubit in sorted(self.readout_errors)}
        for a, b in sorted(self.couplers):
            neighbours[a].append(b)
            neighbours[b].append(a)
        return neighbours

    @cached_property
    def pieces(self) -> list[list[int]]:
        """The connected sets of working qubits, the largest first."""
        import networkx as nx

        pieces = map(sorted, nx.connected_components(nx.from_dict_of_lists(self.neighbours)))
        return sorted(pieces, key=len, reverse=True) or [[]]

    def error(self, a: int, b: int) -> float:
        """The error of a gate between two qubits, which is 1 if no working coupler joins them."""
        return self.couplers.get((a, b) if a < b else (b, a), 1.0)


@dataclass(frozen=True)
class Placement:
    """A line or a ladder on a chip: `rails[r][k]` is the qubit at place `k` of rail `r`.

    A ladder's rungs are couplers. Neighbours on a rail are coupled too, unless `bridges[a, b]`
    lists the spare qubits that lead from the earlier one, `a`, to the later. No two share any.
    """

    rails: tuple[tuple[int, ...], ...]
    bridges: Mapping[tuple[int, int], tuple[int, ...]] = field(default_factory=dict)
