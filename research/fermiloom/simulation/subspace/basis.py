"""The basis states that a simulation needs, and no others."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermiloom.simulation.subspace import kernels
from fermiloom.simulation.subspace.couplings import Couplings, Pivots, couplings_of
from fermiloom.simulation.subspace.index import Index, build_index
from fermiloom.states.words import find
from fermimap.algebra.bits import by_leading_bit, mask_of, words_of
from fermimap.algebra.paulis import PauliSum, bits_of
from fermimap.algebra.stabilizers import echelon_form
from fermimap.encoding import Encoding
from fermimap.memory import TooLarge, require_memory

MOST_STATES = 1 << 30
_TRIAL_STATES = 1 << 18
_BYTES_PER_STATE = 192  # Besides the state's own words: its index, a table, and a few vectors.


@dataclass(frozen=True, eq=False)
class Basis:
    """Code-space basis states, as rows of 64-bit words.

    The qubits `varying` are enough to tell them apart.
    """

    states: np.ndarray
    varying: np.ndarray
    pivots: Pivots
    n_qubits: int

    def __len__(self) -> int:
        return len(self.states)

    @cached_property
    def index(self) -> Index:
        """The hash table from a state to its row."""
        return build_index(self.states, len(self.states), self.varying)

    @cached_property
    def scratch(self) -> tuple[np.ndarray, ...]:
        """Room for the largest table of pairs, so that building one touches no new memory."""
        most = len(self) // 2
        return np.empty((most, 2), np.uint32), np.empty(most, np.uint32), np.empty(most, complex)

    def take(self, indices: np.ndarray) -> np.ndarray:
        """The basis states at these places."""
        return self.states[indices]

    def places(self, states: np.ndarray) -> np.ndarray:
        """Where each of some states is, or -1."""
        return find(self.states, states)

    def equals(self, other: object) -> bool:
        """Whether another basis has the same states in the same order."""
        return isinstance(other, Basis) and np.array_equal(self.states, other.states)

    def z_sums(self, amplitudes: np.ndarray, masks: np.ndarray) -> np.ndarray:
        """`sum_b |amplitude_b|^2 (-1)^|mask & b|` for each mask."""
        return kernels.z_sums(amplitudes, self.states, masks)

    def couplings(self, pieces: Iterable[PauliSum]) -> Couplings:
        """The sum of `pieces`, as it acts on this basis."""
        return couplings_of([pieces], self.pivots, self.n_qubits)


def format_count(size: int) -> str:
    """A number of states, in full or as a power of two."""
    return f"{size:,}" if size < 10**15 else f"2^{math.log2(size):.0f}"


def require_subspace(
    size: int, n_qubits: int, *, qualifier: str = "", vectors: int = 0, listed: bool = True
) -> None:
    """Refuse a subspace that would not fit in memory along with some further vectors."""
    what = f"a subspace of {qualifier}{format_count(size)} states"
    remedy = "use a smaller system, or fewer particles or holes"
    listing = _BYTES_PER_STATE + 16 * -(-n_qubits // 64)
    require_memory(size * (16 * vectors + listed * listing), what, remedy)
    if listed and size > MOST_STATES:
        raise TooLarge(f"{what} is past the limit of {MOST_STATES:,}", remedy)


def fock_state(encoding: Encoding, occupied: Iterable[int]) -> np.ndarray:
    """The one-row array of the basis state with these modes filled."""
    return words_of([encoding.representative(occupied)], encoding.n_qubits)


def reachable(
    encoding: Encoding,
    seeds: np.ndarray,
    operators: Iterable[Iterable[PauliSum]],
    bound: int = 0,
) -> Basis:
    """The smallest basis that holds `seeds` and that each operator maps into itself.

    This finds particle number, spin and parity without being told of them. If `bound`, the most
    states that there can be, would not fit in memory, a search that does not end soon is refused.
    """
    couplings, pivots = moving_couplings(encoding, operators)
    return closure(couplings, seeds, pivots, encoding.n_qubits, bound)


def moving_couplings(
    encoding: Encoding, operators: Iterable[Iterable[PauliSum]]
) -> tuple[Couplings, Pivots]:
    """The operators' groups of terms that flip something, and the stabilizers that reduced them."""
    pivots = echelon_form(encoding.checks)[0]
    couplings = couplings_of(operators, pivots, encoding.n_qubits)
    return couplings.select(np.count_nonzero(couplings.flips, axis=1) > 0), pivots


def closure(
    couplings: Couplings, seeds: np.ndarray, pivots: Pivots, n_qubits: int, bound: int
) -> Basis:
    """The states that the couplings reach from the seeds, in ascending order."""
    varying = _telling_qubits(couplings.flips, seeds)
    states, done, count = seeds, 0, len(seeds)
    while done < count:
        if count >= _TRIAL_STATES:
            require_subspace(max(bound, 1), n_qubits, qualifier="up to ")
        require_subspace(count, n_qubits, qualifier="more than ")
        room = min(max(4 * count, 1 << 12), MOST_STATES + 1)
        if count < bound:
            room = min(room, bound)
        states = np.concatenate(
            [states[:count], np.empty((room - count, seeds.shape[1]), np.uint64)]
        )
        index = build_index(states, count, varying)
        done, count = kernels.explore(couplings, states, index, done, count)
    states = states[:count]
    ordered = np.sort(states, axis=0) if states.shape[1] == 1 else states[np.lexsort(states.T)]
    return Basis(ordered, varying, pivots, n_qubits)


def _telling_qubits(flips: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """The qubits in which the seeds differ, and the leading ones of the flips' echelon form."""
    differing = mask_of(np.bitwise_or.reduce(seeds ^ seeds[0]))
    leading = by_leading_bit(mask_of(row) & ~differing for row in flips)
    return np.array(sorted([*leading, *bits_of(differing)]), np.int64)
