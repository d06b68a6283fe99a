"""The extreme eigenvalues of a sum of monomials that are products of a few of them.

`r` independent monomials can be recombined into `s` anticommuting pairs and `r - 2 s` that commute
with all. The pairs act as the X and Z of `s` qubits and the others as signs, so the sum is
`2^(r - 2s)` matrices of size `2^s`, however many modes it touches.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numba import njit

from fermimap.algebra.bits import popcount
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows


class _Monomial(NamedTuple):
    """Its generators as bits, and those that change sign in passing it to be sorted."""

    mask: int
    crossed: int

    def times(self, other: "_Monomial") -> "_Monomial":
        return _Monomial(self.mask ^ other.mask, self.crossed ^ other.crossed)

    def anticommutes(self, other: "_Monomial") -> bool:
        return ((self.mask & other.crossed) ^ (other.mask & self.crossed)).bit_count() % 2 == 1


def extremes(operator: MajoranaSum, fermionic: bool, most_rank: int) -> np.ndarray | None:
    """The lowest and the highest eigenvalue, or None if over `most_rank` terms are independent."""
    masks, width = _masks(operator.monomials)
    basis = _independent(masks, most_rank)
    if basis is None:
        return None
    generators, n_pairs = _paired([_monomial(mask, width, fermionic) for mask in basis])
    words, phases = _in_generators(_masks(operator.monomials)[0], generators)
    matrices = _matrices(words, operator.coefficients / phases, n_pairs, len(basis) - 2 * n_pairs)
    levels = np.linalg.eigvalsh(matrices if matrices.imag.any() else matrices.real)
    return np.array([levels.min(), levels.max()])


def _masks(rows: Rows) -> tuple[Iterable[int], int]:
    """The monomials as bits, on the modes in use alone, and the number of those bits."""
    modes, places = np.unique(rows.values >> 1, return_inverse=True)
    local = 2 * places + (rows.values & 1)
    masks = (
        sum(1 << bit for bit in local[rows.starts[k] : rows.starts[k + 1]].tolist())
        for k in range(rows.size)
    )
    return masks, 2 * len(modes)


def _independent(masks: Iterable[int], most: int) -> list[int] | None:
    basis: dict[int, int] = {}
    for mask in masks:
        while (top := mask.bit_length()) in basis:
            mask ^= basis[top]
        if mask:
            basis[top] = mask
        if len(basis) > most:
            return None
    return list(basis.values())


def _monomial(mask: int, width: int, fermionic: bool) -> _Monomial:
    crossed = 0
    for bit in range(width):
        if mask >> bit & 1:
            crossed ^= (1 << width) - (2 << bit) if fermionic else (2 << bit) * (1 - bit % 2)
    return _Monomial(mask, crossed)


def _paired(basis: list[_Monomial]) -> tuple[list[_Monomial], int]:
    """Symplectic Gram-Schmidt: every X, then every Z, then the signs; and the number of pairs."""
    xs, zs, signs = [], [], []
    while basis:
        x = basis.pop()
        z = next(filter(x.anticommutes, basis), None)
        if z is None:
            signs.append(x)
            continue
        basis.remove(z)
        basis = [other.times(x) if other.anticommutes(z) else other for other in basis]
        basis = [other.times(z) if other.anticommutes(x) else other for other in basis]
        xs.append(x)
        zs.append(z)
    return xs + zs + signs, len(xs)


def _in_generators(
    masks: Iterable[int], generators: list[_Monomial]
) -> tuple[np.ndarray, np.ndarray]:
    """The generators, made Hermitian, whose product is each monomial times a phase; that phase."""
    basis: dict[int, tuple[int, int]] = {}

    def reduced(mask: int, word: int) -> tuple[int, int]:
        while pivot := basis.get(mask.bit_length()):
            mask, word = mask ^ pivot[0], word ^ pivot[1]
        return mask, word

    for k, generator in enumerate(generators):
        mask, word = reduced(generator.mask, 1 << k)
        basis[mask.bit_length()] = mask, word
    imaginary = [(mask & crossed).bit_count() % 2 for mask, crossed in generators]
    words, phases = [reduced(mask, 0)[1] for mask in masks], []
    for word in words:
        product = quarters = 0
        for k, (mask, crossed) in enumerate(generators):
            if word >> k & 1:
                quarters += imaginary[k] + 2 * (product & crossed).bit_count()
                product ^= mask
        phases.append((1, 1j, -1, -1j)[quarters % 4])
    return np.array(words, np.int64), np.array(phases, complex)


@njit(cache=True)
def _matrices(words: np.ndarray, weights: np.ndarray, n_pairs: int, n_signs: int) -> np.ndarray:
    """`sum weight X^x Z^z` for each choice of the signs. A word is `x`, then `z`, then those."""
    last = (1 << n_pairs) - 1
    out = np.zeros((1 << n_signs, last + 1, last + 1), np.complex128)
    for k, word in enumerate(words):
        for state in range(1 << n_pairs + n_signs):
            sign = 1 - 2 * (popcount(state & word >> n_pairs) & 1)
            out[state >> n_pairs, (state ^ word) & last, state & last] += sign * weights[k]
    return out
