"""What an observable is, and the two general kinds: diagonal ones, and any Hermitian operator."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermiloom.models.load import require_fit
from fermiloom.models.model import Model
from fermiloom.models.rounding import hermitian_coefficients
from fermiloom.states.state import ModeSets, State
from fermimap.algebra.majoranas import MajoranaSum, flipped_modes

Polynomial = Mapping[tuple[int, ...], float]
"""Coefficients of `prod_p (1 - 2 n_p)`, by the ascending modes `p`."""

_HERMITIAN_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Diagonal:
    """An array of `shape` whose entries are `weights @ (the mean parity of each of sets)`."""

    sets: ModeSets
    weights: Any
    shape: tuple[int, ...]

    @classmethod
    def of(cls, entries: Sequence[Polynomial], shape: tuple[int, ...]) -> "Diagonal":
        """From a polynomial for each entry."""
        from scipy.sparse import csr_array

        places = {modes: k for k, modes in enumerate({m: 0 for entry in entries for m in entry})}
        values = np.array([value for entry in entries for value in entry.values()], float)
        columns = np.array([places[modes] for entry in entries for modes in entry], int)
        starts = np.cumsum([0, *map(len, entries)])
        return cls(
            tuple(places), csr_array((values, columns, starts), (len(entries), len(places))), shape
        )

    def values(self, means: np.ndarray) -> np.ndarray:
        """From the sets' means, after any leading axis."""
        return np.reshape((self.weights @ means.T).T, means.shape[:-1] + self.shape)


@dataclass(frozen=True, eq=False, kw_only=True)
class Observable:
    """A number, or an array over `axes`, with the ways in which it can be had.

    Attributes:
        axes: What its further axes run over: "site" or "mode".
        diagonal: Its form, if it shares the pass that gives the populations.
        of_state: Otherwise, its value in a state.
        of_shots: If it is diagonal in some other way: its value in each row of bits.
        operator: The Hermitian operator whose expectation it is, if it is one.
        entries: If each entry is an operator's expectation: makes those, and gives their shape.
    """

    axes: tuple[str, ...] = ()
    diagonal: Diagonal | None = None
    of_state: Callable[[State], Any] | None = None
    of_shots: Callable[[np.ndarray], np.ndarray] | None = None
    operator: Model | None = None
    entries: Callable[[], tuple[Sequence[MajoranaSum], tuple[int, ...]]] | None = None


def expectation_of(
    operator: Model, name: str, model: Model, *, sampled: bool = False
) -> Observable:
    """A Hermitian operator on the model's modes. If `sampled` and diagonal, shots will give it."""
    require_fit(operator, name, model.size, model.fermionic, model.name)
    terms = operator.monomials
    mismatch = abs(terms.coefficients - hermitian_coefficients(terms, fermionic=model.fermionic))
    if mismatch.max(initial=0) > _HERMITIAN_TOLERANCE * abs(terms.coefficients).max(initial=0):
        raise ValueError(f"{name} is not Hermitian; add the conjugate of each term that lacks one")
    if not sampled or len(flipped_modes(terms.monomials).values):
        return Observable(
            of_state=lambda state: state.mean(terms).real,
            operator=operator,
            entries=lambda: ([terms], ()),
        )
    # g_2p g_2p+1 = i (1 - 2 n_p)
    polynomial = {
        tuple(index >> 1 for index in row[::2]): (coefficient * 1j ** (len(row) // 2 % 4)).real
        for row, coefficient in zip(terms.monomials.lists(), terms.coefficients.tolist())
    }
    return Observable(diagonal=Diagonal.of([polynomial], ()))
