"""Matrix elements between the states of two runs, from tables that are made once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from fermiloom.states.actions import Action, acted
from fermiloom.states.words import find, keys
from fermimap.memory import require_memory


class Support(NamedTuple):
    """The Fock state `fock[k]` has the amplitude `amplitudes[places][k] / phases[k]`."""

    fock: np.ndarray
    phases: np.ndarray
    places: np.ndarray | slice


def tabulated(
    action: Action, modes: Sequence[int], bra: Support, ket: Support, fermionic: bool
) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """The function from two normalised vectors on these supports to each `<bra| O_p |ket>`."""
    what = f"the tables of {len(modes)} operators on {len(ket.fock):,} states"
    require_memory((9 * len(modes) + 64) * len(ket.fock), what, "use a smaller system")
    order, tables = np.argsort(keys(bra.fock)), []
    for mode in modes:
        columns, images, signs = acted(action, mode, ket.fock, fermionic)
        rows = find(bra.fock, images, order)
        columns, signs, rows = (each[rows >= 0] for each in (columns, signs, rows))
        turns = np.rint(np.angle(signs * bra.phases[rows] / ket.phases[columns]) * 2 / np.pi)
        tables.append((rows.astype(np.uint32), columns.astype(np.uint32), turns.astype(np.int8)))

    def elements(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        left, right = np.asarray(left[bra.places], complex), np.asarray(right[ket.places], complex)
        norm = np.sqrt(np.vdot(left, left).real * np.vdot(right, right).real)
        return np.array([_element(left, right, *table) for table in tables]) / norm

    return elements


@njit(cache=True, fastmath=True)
def _element(
    bra: np.ndarray, ket: np.ndarray, rows: np.ndarray, columns: np.ndarray, turns: np.ndarray
) -> complex:
    powers, total = np.array([1, 1j, -1, -1j]), 0j
    for k in range(len(rows)):
        total += bra[rows[k]].conjugate() * ket[columns[k]] * powers[turns[k] & 3]
    return total
