"""Listing the basis states that have given numbers of particles."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, combinations

import numpy as np

from fermiloom.models.model import Model
from fermiloom.simulation.subspace.basis import require_subspace
from fermimap.algebra.bits import words_of
from fermimap.encoding import Encoding

Filling = Sequence[tuple[Sequence[int], int]]
"""Disjoint sets of modes, each with the number of them that is filled."""


def count_states(fillings: Iterable[Filling]) -> int:
    """The number of Fock states with any of these fillings."""
    return sum(math.prod(math.comb(len(modes), n) for modes, n in f) for f in fillings)


def fock_states(encoding: Encoding, fillings: Sequence[Filling]) -> np.ndarray:
    """Every basis state with any of these fillings that the encoding holds."""
    n_qubits = encoding.n_qubits
    require_subspace(count_states(fillings), n_qubits)
    offset, columns = encoding.fock_map
    width = max(n_qubits, *(mask.bit_length() for mask in (offset, *columns)))
    words = words_of([offset, *columns], width)
    outside = words_of([(1 << width) - (1 << n_qubits)], width)
    found = []
    for filling in fillings:
        states = words[:1]
        for modes, number in filling:
            size = math.comb(len(modes), number)
            chosen = np.fromiter(chain.from_iterable(combinations(modes, number)), np.int32)
            changes = np.zeros((size, words.shape[1]), np.uint64)
            for filled in chosen.reshape(size, number).T:
                changes ^= words[1 + filled]
            states = (states[:, None] ^ changes).reshape(-1, words.shape[1])
        found.append(states[~(states & outside).any(axis=1), : max(1, -(-n_qubits // 64))])
    return np.concatenate(found)


def fillings_of(model: Model, electrons: int | None, spin: int | None) -> list[Filling]:
    """Those with this many ones and this 2 Sz; None stands for any."""
    modes = range(model.size)
    if electrons is None and spin is None:
        require_subspace(1 << model.size, model.size, vectors=1, listed=False)
    totals = range(model.size + 1) if electrons is None else [electrons]
    fillings: list[Filling] = [[(modes, n)] for n in totals]
    if spin is not None:
        if not model.fermionic and electrons is None:
            fillings = [[(modes, n)] for n in totals if model.size - 2 * n == spin]
        elif model.lattice is not None and not model.spinful:
            raise ValueError(f"{model.name} has no separate spin to fix; leave out the spin")
        else:
            possible = [n for n in totals if n >= abs(spin) and (n + spin) % 2 == 0]
            fillings = [
                [(modes[::2], (n + spin) // 2), (modes[1::2], (n - spin) // 2)] for n in possible
            ]
    if not (size := count_states(fillings)):
        having = f"2 Sz = {spin}" + ("" if electrons is None else f" with {electrons} electrons")
        raise ValueError(
            f"no state of {model.name} has {having}; 2 Sz is the number up less the number down"
        )
    require_subspace(size // len(fillings), model.size, vectors=1, listed=False)
    return fillings
