"""What can be asked of a state, whichever encoding, mode order or back end made it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.models.load import load_operator, require_fit
from fermiloom.models.rounding import hermitian_coefficients
from fermiloom.states.actions import Action
from fermiloom.states.words import linear_map
from fermimap.algebra.bits import words_of
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.memory import require_memory

if TYPE_CHECKING:
    from fermiloom.states.superposition import Superposition

ModeSets = tuple[tuple[int, ...], ...]
Reader = Callable[["State", "State"], np.ndarray]


class State(ABC):
    """A normalised state of `size` fermionic modes, or of `size` spins.

    Every method speaks of the user's own modes, with OpenFermion's signs: the Fock state with
    modes `p < q < ...` filled is `a+_p a+_q ... |0>`.

    A kind of state must give `listed`, from which all else follows, and overrides what it can
    answer more cheaply.
    """

    size: int
    fermionic: bool
    label: str
    energy: float | None = None
    """Of an eigenstate."""
    sector: str | None = None
    """For a ground state: among which states it was sought, in words."""
    rough: State | None = None
    """If it is approximate: the same from a coarser run, whose difference tells the error."""

    def __repr__(self) -> str:
        return f"<State of {self.size} {'modes' if self.fermionic else 'spins'}: {self.label}>"

    def vector(self) -> np.ndarray:
        """All `2^size` amplitudes, with mode 0 as an index's highest bit, as in OpenFermion."""
        require_memory(
            16 << self.size,
            f"the vector of 2^{self.size} amplitudes",
            "ask the state for an expectation, an overlap, an entropy or samples instead",
        )
        listed, vector = self.listed(), np.zeros(1 << self.size, complex)
        reversal = words_of([1 << bit for bit in reversed(range(self.size))], 1)
        vector[linear_map(listed.words, np.zeros(1, np.uint64), reversal)[:, 0]] = listed.amplitudes
        return vector

    def expectation(self, operator: Any) -> complex:
        """`<state| operator |state>`, which is a float if the operator is Hermitian.

        The operator is a model, a file, text such as `"Z0 Z1"`, or another library's object.
        """
        model = load_operator(operator)
        require_fit(model, "the operator", self.size, self.fermionic, "the state")
        value, coefficients = self.mean(model.monomials), model.monomials.coefficients
        residue = coefficients - hermitian_coefficients(model.monomials, fermionic=self.fermionic)
        return (
            value.real
            if (abs(residue) <= 1e-12 * abs(coefficients).max(initial=0)).all()
            else value
        )

    def overlap(self, other: State | np.ndarray) -> complex:
        """`<state|other>`, for another state or a vector."""
        return self.listed().overlap(other)

    def distance(self, other: State) -> float:
        """`|state - other|`, global phase included."""
        return self.listed().distance(other)

    def entropy(self, modes: Iterable[int] | None = None) -> float:
        """The von Neumann entropy, in nats, of these modes or spins; by default the first half."""
        chosen = list(range(self.size // 2) if modes is None else np.ravel([*_iterable(modes)]))
        valid = all(isinstance(mode, Integral) and 0 <= int(mode) < self.size for mode in chosen)
        if not valid or len(set(chosen)) < len(chosen):
            raise ValueError(f"list distinct modes from 0 to {self.size - 1}, not {modes!r}")
        weights = self.entanglement_weights(sorted(map(int, chosen)))
        weights = weights[weights > 0]
        return max(0.0, float(-weights @ np.log(weights)))

    def sample(self, shots: int, seed: int = 0) -> np.ndarray:
        """Measure every mode `shots` times: zeros and ones of shape `(shots, size)`."""
        for name, value, least in (("number of shots", shots, 1), ("seed", seed, 0)):
            if not isinstance(value, Integral) or value < least:
                raise ValueError(f"the {name} must be a whole number from {least} up, not {value}")
        require_memory(shots * (2 * self.size + 8), f"a record of {shots:,} shots", "take fewer")
        rng = np.random.default_rng(seed)
        outcomes, counts = self.counts(shots, rng)
        return outcomes[rng.permutation(np.arange(len(counts)).repeat(counts))]

    def populations(self) -> np.ndarray:
        """The chance that each mode is filled, or that each spin reads 1."""
        singles = tuple((mode,) for mode in range(self.size))
        return np.clip((1 - self.parity_means(singles)) / 2, 0, 1)

    def one_body(self) -> np.ndarray:
        """The matrix of `<a+_p a_q>`."""
        if not self.fermionic:
            raise ValueError("spins have no one-body matrix; ask for an expectation instead")
        matrix = np.diag(self.populations()).astype(complex)
        for (p, q), operator in _hops(self.size).items():
            matrix[p, q] = self.mean(operator)
            matrix[q, p] = matrix[p, q].conjugate()
        return matrix

    @abstractmethod
    def listed(self) -> Superposition:
        """The Fock states in it, with their amplitudes."""

    @property
    def anchor(self) -> tuple[int, ...]:
        """The bits of one Fock state in it, which fix the sector where an encoding needs one."""
        return self.listed().anchor

    def amplitudes_of(self, words: np.ndarray) -> np.ndarray:
        """The amplitude of each of some Fock states."""
        return self.listed().amplitudes_of(words)

    def mean(self, operator: MajoranaSum) -> complex:
        """The expectation of a sum of Majorana monomials."""
        return self.listed().mean(operator)

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        """The expectation of `prod_p (1 - 2 n_p)` over each set of modes."""
        return self.listed().parity_means(sets)

    def entanglement_weights(self, modes: list[int]) -> np.ndarray:
        """Numbers `w` for which the entropy of these modes is `-sum w log w`."""
        return self.listed().entanglement_weights(modes)

    def counts(self, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Measured bits, a row for each outcome, and how often each came up."""
        return self.listed().counts(shots, rng)

    def applied(self, action: Action, mode: int) -> tuple[complex, State] | None:
        """`O |state>` as a factor and a normalised state, unless it vanishes."""
        return self.listed().applied(action, mode)

    def elements(self, action: Action, modes: Sequence[int], ket: State) -> np.ndarray:
        """`<state| O_p |ket>` for each of the modes."""
        return self.listed().elements(action, modes, ket)

    def reader(self, action: Action, modes: Sequence[int], ket: State) -> Reader:
        """The same as a function of a later bra and ket from the runs that these two are from."""
        return lambda bra, later: bra.elements(action, modes, later)


def _iterable(modes: Any) -> Iterable[Any]:
    return modes if isinstance(modes, Iterable) else [modes]


def hop(p: int, q: int) -> MajoranaSum:
    """`a+_p a_q = (g_2p - i g_2p+1) (g_2q + i g_2q+1) / 4`."""
    if p == q:
        return MajoranaSum(Rows.of([[], [2 * p, 2 * p + 1]]), np.array([1, 1j]) / 2)
    rows = Rows.of(sorted([2 * p + a, 2 * q + b]) for a in (0, 1) for b in (0, 1))
    return MajoranaSum(rows, np.array([1, 1j, -1j, 1]) / (4 if p < q else -4))


@lru_cache(2)
def _hops(size: int) -> dict[tuple[int, int], MajoranaSum]:
    return {(p, q): hop(p, q) for q in range(size) for p in range(q)}
