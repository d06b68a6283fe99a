"""The product formula as layers of commuting rotations, and an operator's light cone in them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermiloom.circuits.blocks import Block
from fermiloom.simulation.propagation.terms import RealTerms, real_terms
from fermiloom.simulation.quench import Quench
from fermimap.algebra.majoranas import flipped_modes
from fermimap.algebra.rows import Rows


@dataclass(frozen=True, eq=False)
class Rotations:
    """`exp(-i sum_k angles[k] monomials[k])`, for Hermitian monomials that commute."""

    monomials: Rows
    angles: np.ndarray

    @classmethod
    def of(cls, terms: RealTerms, duration: float = 1.0) -> "Rotations":
        """`exp(-i duration terms)`."""
        return cls(Rows.of(terms), duration * np.array([*terms.values()], float))

    def take(self, indices: np.ndarray) -> "Rotations":
        """Some of them."""
        return Rotations(self.monomials.take(indices), self.angles[indices])

    @cached_property
    def owners(self) -> np.ndarray:
        """The rotation that each index belongs to."""
        return self.monomials.owners


@dataclass(frozen=True, eq=False)
class Schedule:
    """The steps of a formula on `size` modes, until they repeat.

    Attributes:
        generators: The distinct layers, without their durations.
        cycle: Each step's layers, in the order in which they act on the state.
        angle: The length of a step, times twice the largest coefficient that flips a mode.
    """

    size: int
    fermionic: bool
    generators: list[RealTerms]
    cycle: list[list[Rotations]]
    steps: int
    angle: float

    def passes(self) -> Iterator[list[tuple[int, list[Rotations]]]]:
        """Each time, with the layers that carry an operator on to it from the time before.

        An operator meets the last step first. So one pass serves all the times at which the
        cycle stands in the same place, which is every time unless the steps alternate.
        """
        period = len(self.cycle)
        for first in range(1, min(period, self.steps) + 1):
            head, whole = (
                [layer for step in self.cycle[:count] for layer in step][::-1]
                for count in (first, period)
            )
            times = range(first, self.steps + 1, period)
            yield [(time, head if time == first else whole) for time in times]


class LightCone:
    """For each Majorana or spin, a bound on the norm of the terms of an operator that hold it."""

    def __init__(self, operator: RealTerms, schedule: Schedule, threshold: float) -> None:
        self._fermionic, self._threshold = schedule.fermionic, threshold
        self._shift = 0 if schedule.fermionic else 1
        rows, squares = Rows.of(operator), np.square([*operator.values()])
        places = 2 * schedule.size >> self._shift
        self._norms = np.bincount(rows.values >> self._shift, squares[rows.owners], places) ** 0.5
        self._whole = squares.sum() ** 0.5

    def through(self, layer: Rotations) -> Rotations:
        """The rotations that can act on a term. The cone widens by those that can branch."""
        places, owners = layer.monomials.values >> self._shift, layer.owners
        met = np.bincount(owners, self._norms[places], len(layer.angles))
        if self._fermionic:  # An odd monomial anticommutes with terms that it does not touch.
            met[layer.monomials.lengths % 2 == 1] += self._whole
        sines = np.minimum(2 * abs(layer.angles), 1)
        gains = sines[owners] * (met[owners] - self._norms[places])
        gains[(sines * met <= self._threshold)[owners]] = 0
        self._norms += np.bincount(places, gains, len(self._norms))
        np.minimum(self._norms, self._whole, out=self._norms)
        return layer.take(np.flatnonzero(met))


def schedule_of(quench: Quench, conserved: list[list[int]]) -> Schedule:
    """The quench's formula, up to a phase, for a start with a fixed number in `conserved` sets."""
    model, formula = quench.system.model, quench.formula
    parts: dict[int, tuple[RealTerms, RealTerms]] = {}
    cycle = []
    for step in formula.block_cycle(quench.system):
        layers = []
        for blocks, duration in step:
            if id(blocks) not in parts:
                parts[id(blocks)] = _generators(blocks, conserved, model.fermionic)
            terms, gauge = parts[id(blocks)]
            stages = (gauge, -1.0), (terms, float(duration)), (gauge, 1.0)
            layers += [Rotations.of(*stage) for stage in stages if stage[0]]
        cycle.append(layers)
    moving = flipped_modes(model.monomials.monomials).lengths > 0
    rate = 2 * abs(model.monomials.coefficients[moving]).max(initial=0)
    generators = [terms for pair in parts.values() for terms in pair if terms]
    angle = min(float(rate * abs(formula.duration)), 1.0)
    return Schedule(model.size, model.fermionic, generators, cycle, formula.steps, angle)


def _generators(
    blocks: list[Block], conserved: list[list[int]], fermionic: bool
) -> tuple[RealTerms, RealTerms]:
    """A layer's terms, and its gauge.

    A field that is uniform over a conserved set commutes with every block, and gives the start a
    phase. Left in, it would split every term for nothing.
    """
    terms = real_terms((term for block in blocks for term in block.terms.items()), fermionic)
    for modes in conserved:
        fields = {(2 * p, 2 * p + 1): terms.get((2 * p, 2 * p + 1), 0.0) for p in modes}
        if all(fields.values()):
            common = sorted(fields.values())[len(modes) // 2]
            terms |= {monomial: value - common for monomial, value in fields.items()}
    gauge = real_terms((term for block in blocks for term in block.gauge.items()), fermionic)
    return {monomial: value for monomial, value in terms.items() if value}, gauge
