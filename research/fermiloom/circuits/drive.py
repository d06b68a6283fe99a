"""A Hamiltonian that changes in time, as fixed monomials with changing coefficients.

Encodings, blocks, symmetries and gates are all found once, for the *envelope*: a generic
combination of the Hamiltonian's values. It has each term that they ever have, and keeps only the
symmetries that they all share.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fermiloom.circuits.blocks import Terms
from fermiloom.models.expansion import with_monomials
from fermiloom.models.model import Model
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.memory import require_memory

_SURVEYED = 32
_INDEPENDENT = 1e-11


@dataclass(frozen=True, eq=False)
class Drive:
    """`H(t) = sum_k coefficients(t)[k] monomials[k]`, for the monomials of the `envelope`.

    Attributes:
        evaluate: The Hamiltonian at a time.
        surveyed: The times that the envelope was made from.
        factors: Multiply the coefficients, if given.
    """

    evaluate: Callable[[float], MajoranaSum]
    envelope: Model
    surveyed: tuple[float, ...]
    factors: np.ndarray | float = 1.0
    _known: dict[float, np.ndarray] = field(default_factory=dict, repr=False)

    def coefficients(self, time: float) -> np.ndarray:
        """In the envelope's order."""
        if time not in self._known:
            self._known[time] = _aligned(self.evaluate(time), self._places, time)
        return self._known[time] * self.factors

    def terms(self, time: float) -> Terms:
        """The same by monomial."""
        return dict(zip(self._places, self.coefficients(time).tolist()))

    def scaled(self, factors: np.ndarray) -> "Drive":
        """With each coefficient multiplied by its factor."""
        return replace(self, factors=self.factors * factors)

    @cached_property
    def basis(self) -> list[MajoranaSum]:
        """The Hamiltonian at a few times, of which it is a real combination at every time."""
        rows = self.envelope.monomials.monomials
        return [MajoranaSum(rows, own).take(np.flatnonzero(own)) for own in self._basis]

    def weights(self, time: float) -> np.ndarray:
        """That combination."""
        wanted = (_aligned(self.evaluate(time), self._places, time) * self.factors).view(float)
        weights = self._solver @ wanted
        if abs(weights @ self._basis.view(float) - wanted).max() > 1e3 * _INDEPENDENT * self._scale:
            raise ValueError(_unforeseen(time))
        return weights

    @cached_property
    def _places(self) -> dict[tuple[int, ...], int]:
        rows = self.envelope.monomials.monomials.lists()
        return {tuple(row): k for k, row in enumerate(rows)}

    @cached_property
    def _basis(self) -> np.ndarray:
        from scipy.linalg import qr

        values = np.array([self.coefficients(time) for time in self.surveyed])
        triangle, order = qr(values.view(float).T, mode="r", pivoting=True)
        sizes = abs(triangle.diagonal())
        return values[order[: max(1, (sizes > _INDEPENDENT * sizes[0]).sum())]]

    @cached_property
    def _solver(self) -> np.ndarray:
        return np.linalg.pinv(self._basis.view(float).T, rcond=1e-15)

    @cached_property
    def _scale(self) -> float:
        return float(abs(self._basis).max())


def drive_of(model: Model, end: float, needed: Iterable[float]) -> Drive:
    """For a model that changes, from time 0 to `end`. It is checked at every `needed` time."""

    def evaluate(time: float) -> MajoranaSum:
        return model.at(time).monomials

    # Even spacing could meet a periodic drive at its nodes alone.
    spread = end * (np.arange(1, _SURVEYED) * (5**0.5 - 1) / 2 % 1)
    times = sorted({0.0, float(end), *spread.tolist(), *needed}, key=abs)
    first = evaluate(0.0)
    room = 200 * len(times) * first.monomials.size
    require_memory(room, f"the Hamiltonian at {len(times):,} times", "use fewer steps")
    values = [first, *map(evaluate, times[1:])]
    rows = dict.fromkeys(tuple(row) for each in values for row in each.monomials.lists())
    if not rows:
        raise ValueError(f"{model.name} is zero at every time; give it a term")
    places = {row: k for k, row in enumerate(rows)}
    known = {time: _aligned(each, places, time) for time, each in zip(times, values)}
    # Term by term, and not as a product of matrices, so that equal coefficients stay equal.
    mixed, rng = known[0.0].copy(), np.random.default_rng(0)
    for each in known.values():
        mixed += (
            rng.uniform(0.5, 1.5) * rng.choice([-1, 1]) / len(known) ** 0.5 * (each - known[0.0])
        )
    envelope = with_monomials(model, MajoranaSum(Rows.of(rows), mixed))
    return Drive(evaluate, envelope, tuple(times), _known=known)


def _aligned(terms: MajoranaSum, places: dict[tuple[int, ...], int], time: float) -> np.ndarray:
    aligned = np.zeros(len(places), complex)
    try:
        aligned[[places[tuple(row)] for row in terms.monomials.lists()]] = terms.coefficients
    except KeyError:
        raise ValueError(_unforeseen(time)) from None
    return aligned


def _unforeseen(time: float) -> str:
    return (
        f"at time {time:.6g} the Hamiltonian has a part that it lacks in the middle of every step; "
        "use more steps, so that they resolve it"
    )
