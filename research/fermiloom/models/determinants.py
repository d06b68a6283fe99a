"""The determinant of least energy, which need not fill the first orbitals.

A determinant with occupations n has energy constant + e . n + n . W . n / 2, where e_p = h_pp
and W_pq = (pp|qq), less (pq|qp) between equal spins. Here the up modes come first.
"""

import logging
import math
from itertools import combinations

import numpy as np

from fermiloom.models.integrals import Integrals

_MAX_DETERMINANTS = 4_000_000
_MAX_STRINGS = 100_000
_RANDOM_STARTS = 64
_TIE = 1e-10


def lowest_determinant(integrals: Integrals, *, electrons: int, spin: int) -> tuple[int, ...]:
    """Occupations of modes 2 * orbital + spin; of tied determinants, the earliest.

    The search is exhaustive up to four million determinants, and a descent beyond.
    """
    n = integrals.n_orbitals
    counts = (electrons + spin) // 2, (electrons - spin) // 2
    if (electrons + spin) % 2 or not all(0 <= count <= n for count in counts):
        raise ValueError(f"{electrons} electrons in {n} orbitals cannot have 2 Sz = {spin}")
    strings = [math.comb(n, count) for count in counts]
    small = math.prod(strings) <= _MAX_DETERMINANTS and max(strings) <= _MAX_STRINGS
    occupations = (_exhaustive if small else _descent)(*_diagonal(integrals), counts)
    return tuple(int(bit) for bit in occupations.reshape(2, n).T.ravel())


def _diagonal(integrals: Integrals) -> tuple[np.ndarray, np.ndarray]:
    def interaction(s: int, t: int) -> np.ndarray:
        coulomb, exchange = integrals.coulomb_and_exchange(s, t)
        return coulomb - exchange if s == t else coulomb

    e = np.concatenate([integrals.one_body_block(s).diagonal().real for s in (0, 1)])
    return e, np.block([[interaction(s, t) for t in (0, 1)] for s in (0, 1)])


def _energies(e: np.ndarray, w: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return np.asarray(((e + rows @ w / 2) * rows).sum(axis=-1))


def _first_lowest(energies: np.ndarray) -> int:
    return int(np.argmax(energies <= energies.min() + _TIE))


def _exhaustive(e: np.ndarray, w: np.ndarray, counts: tuple[int, int]) -> np.ndarray:
    n = len(e) // 2

    def strings(first: int, count: int) -> np.ndarray:
        filled = np.array(list(combinations(range(first, first + n), count)), dtype=int)
        rows = np.zeros((len(filled), 2 * n))
        np.put_along_axis(rows, filled, 1, axis=1)
        return rows

    up, down = strings(0, counts[0]), strings(n, counts[1])
    energies = _energies(e, w, up)[:, None] + _energies(e, w, down) + up @ w @ down.T
    i, j = divmod(_first_lowest(energies), len(down))
    return np.asarray(up[i] + down[j])


def _descent(e: np.ndarray, w: np.ndarray, counts: tuple[int, int]) -> np.ndarray:
    """The best of descents from the first orbitals, the deepest ones, and seeded random ones."""
    logging.getLogger("fermiloom").info("hf: too many determinants to try all; using a descent")
    n = len(e) // 2
    rng = np.random.default_rng(0)
    orders = [np.arange(n), np.argsort(e[:n]), *(rng.permutation(n) for _ in range(_RANDOM_STARTS))]
    rows = np.zeros((len(orders), 2 * n))
    same_spin = np.kron(np.eye(2), np.ones((n, n))) > 0
    for row, order in zip(rows, orders, strict=True):
        row[order[: counts[0]]] = row[n + order[: counts[1]]] = 1
        while True:
            fock = e + w @ row
            allowed = same_spin & (np.outer(row, 1 - row) > 0)
            change = np.where(allowed, fock - fock[:, None] - w, 0)
            source, target = divmod(int(change.argmin()), 2 * n)
            if change[source, target] > -_TIE:
                break
            row[source], row[target] = 0, 1
    return np.asarray(rows[_first_lowest(_energies(e, w, rows))])
