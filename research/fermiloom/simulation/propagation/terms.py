"""Hermitian operators as real multiples of Hermitian monomials.

For fermions the monomial of `w` ascending Majoranas carries the phase `i^(w (w - 1) / 2)`. For
spins, index `2p` alone is `X_p`, `2p + 1` alone is `Y_p`, and both together are `Z_p`.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

from fermiloom.circuits.blocks import Monomial

RealTerms = dict[Monomial, float]


def phase(monomial: Monomial, fermionic: bool) -> complex:
    """What makes the bare product Hermitian."""
    if fermionic:
        return 1j ** (len(monomial) * (len(monomial) - 1) // 2 % 4)
    return (-1j) ** ((len(monomial) - len({index >> 1 for index in monomial})) % 4)


def real_terms(terms: Iterable[tuple[Sequence[int], complex]], fermionic: bool) -> RealTerms:
    """The Hermitian part of a sum of bare products."""
    parts = ((tuple(row), (c / phase(tuple(row), fermionic)).real) for row, c in terms)
    return {monomial: value for monomial, value in parts if value}


def parity(modes: Sequence[int], fermionic: bool) -> RealTerms:
    """`prod_p (1 - 2 n_p)`."""
    monomial = [2 * mode + k for mode in modes for k in (0, 1)]
    return real_terms([(monomial, (-1j) ** (len(modes) % 4))], fermionic)


def permuted(terms: RealTerms, images: Sequence[int], fermionic: bool) -> RealTerms:
    """The operator with mode `images[p]` in the place of each mode `p`."""
    moved = {}
    for monomial, value in terms.items():
        indices = [2 * images[index >> 1] + (index & 1) for index in monomial]
        swaps = sum(a > b for a, b in combinations(indices, 2)) if fermionic else 0
        moved[tuple(sorted(indices))] = -value if swaps % 2 else value
    return moved
