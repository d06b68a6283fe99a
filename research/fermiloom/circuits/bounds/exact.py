"""The extreme eigenvalues of a sum of monomials that are products of a few of them.

`r` independent monomials can be recombined into `s` anticommuting pairs and `r - 2 s` that commute
with all. The pairs act as the X and Z of `s` qubits and the others as signs, so the sum is
`2^(r - 2s)` matrices of size `2^s`, however many modes it touches.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from fermimap.algebra.bits import mask_of, popcount, words_of
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import POWERS_OF_I

_SAMPLED = 64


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
    rows = operator.monomials
    # A sample shows most large sums to be too large, before their bits are laid out.
    if rows.size > 16 * _SAMPLED:
        sample = rows.take(np.arange(0, rows.size, rows.size // _SAMPLED))
        if _independent(_packed(sample)[0], most_rank) is None:
            return None
    masks, width = _packed(rows)
    basis = _independent(masks, most_rank)
    if basis is None:
        return None
    generators, n_pairs = _paired([_monomial(mask, width, fermionic) for mask in basis])
    words, phases = _in_generators(masks, width, generators)
    matrices = _matrices(words, operator.coefficients / phases, n_pairs, len(basis) - 2 * n_pairs)
    levels = np.linalg.eigvalsh(matrices if matrices.imag.any() else matrices.real)
    return np.array([levels.min(), levels.max()])


def _packed(rows: Rows) -> tuple[np.ndarray, int]:
    """The monomials as `[term, word]` of bits, on the modes in use alone; and the bits in use."""
    modes, places = np.unique(rows.values >> 1, return_inverse=True)
    bits = 2 * places + (rows.values & 1)
    masks = np.zeros((rows.size, 1 + (2 * len(modes) - 1) // 64), "<u8")
    np.add.at(masks, (rows.owners, bits >> 6), np.uint64(1) << (bits & 63).astype(np.uint64))
    return masks, 2 * len(modes)


def _holding_top(masks: np.ndarray, mask: int) -> np.ndarray:
    """Which of `masks` have the highest bit of `mask`."""
    word, bit = divmod(mask.bit_length() - 1, 64)
    return masks[:, word] & np.uint64(1 << bit) != 0


def _independent(masks: np.ndarray, most: int) -> list[int] | None:
    basis: list[int] = []
    while len(masks := masks[masks.any(axis=1)]):
        if len(basis) == most:
            return None
        basis.append(mask_of(masks[0]))
        masks = masks ^ masks[0] * _holding_top(masks, basis[-1])[:, None]
    return basis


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
    masks: np.ndarray, width: int, generators: list[_Monomial]
) -> tuple[np.ndarray, np.ndarray]:
    """The generators, made Hermitian, whose product is each monomial times a phase; that phase."""
    basis: dict[int, tuple[int, int]] = {}
    for k, generator in enumerate(generators):
        mask, word = generator.mask, 1 << k
        while pivot := basis.get(mask.bit_length()):
            mask, word = mask ^ pivot[0], word ^ pivot[1]
        basis[mask.bit_length()] = mask, word
    words = np.zeros(len(masks), np.int64)
    for mask, word in sorted(basis.values(), reverse=True):
        holding = _holding_top(masks, mask)
        masks, words = masks ^ words_of([mask], width) * holding[:, None], words ^ word * holding
    quarters = np.zeros(len(words), np.int64)
    for k, (mask, crossed) in enumerate(generators):
        earlier = sum((g.mask & crossed).bit_count() % 2 << j for j, g in enumerate(generators[:k]))
        turn = (mask & crossed).bit_count() % 2 + 2 * np.bitwise_count(words & earlier)
        quarters += (words >> k & 1) * turn
    return words, POWERS_OF_I[quarters % 4]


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
