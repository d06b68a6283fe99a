"""The sums of occupations that an operator conserves, exactly or modulo 2."""

from collections.abc import Iterable, Sequence

import numpy as np

from fermimap.algebra.bits import by_leading_bit
from fermimap.algebra.majoranas import MajoranaSum, flipped_modes, unpaired_mask
from fermimap.algebra.paulis import bits_of
from fermimap.algebra.rows import Rows
from fermimap.algebra.summation import add_like_terms
from fermimap.graphs.interactions import adjacency, component_labels, coupled_pairs, flip_sets


def conserved_numbers(operator: MajoranaSum, n_modes: int) -> list[list[int]]:
    """Disjoint sets of modes whose number of particles commutes with the operator.

    The sets tried are those that hops connect; then, of the modes left, each spin in the
    interleaved and in the blocked order; then all that are left.
    """
    connected = component_labels(adjacency(coupled_pairs(flip_sets(operator)), n_modes))
    every = np.arange(n_modes)
    left, found = np.ones(n_modes, bool), []
    for guess in (connected, every % 2, every * 2 // max(n_modes, 1), 0 * every):
        labels = np.where(left, guess, n_modes)
        for label in np.setdiff1d(labels[left], _changing(operator, labels)):
            found.append(np.flatnonzero(labels == label).tolist())
            left[found[-1]] = False
        if not left.any():
            break
    return found


def conserved_parities(operator: MajoranaSum, n_modes: int) -> list[list[int]]:
    """A basis of the sets of modes whose parity commutes with the operator.

    The lowest mode of each set is in no other set.
    """
    solved = by_leading_bit(sum(1 << m for m in modes) for modes in flip_sets(operator).lists())
    sets = {mode: 1 << mode for mode in range(n_modes) if mode not in solved}
    for top, mask in sorted(solved.items()):
        for free, members in sets.items():
            sets[free] |= (mask & members).bit_count() % 2 << top
    return [bits_of(members) for members in sets.values()]


def keeps_parities(operator: MajoranaSum, sets: Iterable[Sequence[int]]) -> np.ndarray:
    """Whether each term flips an even number of modes in every one of these sets."""
    flips = flipped_modes(operator.monomials)
    keeps = np.ones(flips.size, bool)
    for modes in sets:
        keeps &= flips.where(np.isin(flips.values, modes)).lengths % 2 == 0
    return keeps


def _changing(operator: MajoranaSum, labels: np.ndarray) -> np.ndarray:
    """The labels whose number operator has a commutator with the operator.

    Up to a common factor, the commutator with `n_p` turns `g_2p` into `g_2p+1`, and that into
    `-g_2p`.
    """
    monomials = operator.monomials
    places = np.flatnonzero(unpaired_mask(monomials))
    owners, majoranas = monomials.owners[places], monomials.values[places]
    turned = monomials.take(owners)
    turned.values[turned.starts[:-1] + places - monomials.starts[owners]] ^= 1
    labelled = turned.extended_by(Rows.from_matrix(labels[majoranas >> 1, None]))
    signs = 1 - 2 * (majoranas & 1)
    rest, _ = add_like_terms(labelled, signs * operator.coefficients[owners])
    return rest.values[rest.starts[1:] - 1]
