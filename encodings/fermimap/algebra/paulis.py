"""Sums of Pauli strings, stored as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fermimap.algebra.rows import Rows
from fermimap.algebra.summation import add_like_terms

if TYPE_CHECKING:
    import cirq
    import openfermion
    from qiskit.quantum_info import SparsePauliOp

X, Z, Y = 1, 2, 3
"""One bit for flipping and one for the sign, so that a product is an exclusive or."""
LETTERS = "IXZY"

Term = tuple[tuple[int, str], ...]
"""A Pauli string as OpenFermion writes it: `((0, "X"), (3, "Z"))`."""


@dataclass(frozen=True, eq=False, repr=False)
class PauliSum:
    """`sum_k coefficients[k] P_k` on `n_qubits` qubits.

    Row `k` of `strings` holds the factors of `P_k` that are not the identity, as
    `4 * qubit + pauli` in ascending order, so the size in memory follows the total weight.
    """

    n_qubits: int
    strings: Rows
    coefficients: np.ndarray

    @classmethod
    def from_terms(cls, terms: Iterable[tuple[Term, complex]], n_qubits: int) -> "PauliSum":
        """Add up `(term, coefficient)` pairs, such as those of a `QubitOperator`."""
        pairs = list(terms)
        strings = Rows.of(sorted(4 * q + LETTERS.index(p) for q, p in term) for term, _ in pairs)
        return cls(n_qubits, *add_like_terms(strings, np.array([c for _, c in pairs], complex)))

    def __len__(self) -> int:
        return self.strings.size

    def __repr__(self) -> str:
        shown = [f"{c} [{label}]" for label, c in self.take(range(min(len(self), 8))).items()]
        more = [f"... {len(self) - 8} more"] if len(self) > 8 else []
        return f"PauliSum({' + '.join(shown + more) or 0})"

    @property
    def weights(self) -> np.ndarray:
        """The number of qubits that each string acts on."""
        return self.strings.lengths

    @property
    def max_weight(self) -> int:
        """The weight of the heaviest string."""
        return int(self.weights.max(initial=0))

    @property
    def total_weight(self) -> int:
        """The sum of all strings' weights."""
        return len(self.strings.values)

    def take(self, indices: np.ndarray | Sequence[int]) -> "PauliSum":
        """The terms at `indices`, in that order."""
        chosen = np.asarray(indices, np.int64)
        return PauliSum(self.n_qubits, self.strings.take(chosen), self.coefficients[chosen])

    def above(self, cutoff: float) -> "PauliSum":
        """The terms whose coefficient is larger than `cutoff` in magnitude; all if that is 0."""
        if not cutoff:
            return self
        if not 0 < cutoff < np.inf:
            raise ValueError(f"the cut-off must be a finite number from 0 up, not {cutoff}")
        if self.coefficients.dtype == object:
            raise ValueError("a cut-off cannot judge SymPy coefficients; leave it at 0")
        return self.take(np.flatnonzero(abs(self.coefficients) > cutoff))

    def terms(self) -> Iterator[tuple[Term, Any]]:
        """Each `(term, coefficient)`, in OpenFermion's notation."""
        for row, coefficient in zip(self.strings.lists(), self.coefficients.tolist(), strict=True):
            yield tuple((factor >> 2, LETTERS[factor & 3]) for factor in row), coefficient

    def items(self) -> Iterator[tuple[str, Any]]:
        """Each `(label, coefficient)`, with labels such as `X0 Z1 Y2`."""
        for term, coefficient in self.terms():
            yield " ".join(f"{pauli}{qubit}" for qubit, pauli in term), coefficient

    def masks(self) -> list[tuple[int, int]]:
        """Each string as `(x, z)`, meaning `i^|x & z| X^x Z^z`; bit `q` is qubit `q`."""
        return [
            (sum((f & 1) << (f >> 2) for f in row), sum((f >> 1 & 1) << (f >> 2) for f in row))
            for row in self.strings.lists()
        ]

    def to_openfermion(self) -> "openfermion.QubitOperator":
        """The same sum as a `QubitOperator`, with no term lost to OpenFermion's tolerance."""
        import openfermion

        operator = openfermion.QubitOperator()
        operator.terms = dict(self.terms())
        return operator

    def to_cirq(self) -> "cirq.PauliSum":
        """The same sum on `cirq.LineQubit`s."""
        import cirq

        gates = {"X": cirq.X, "Y": cirq.Y, "Z": cirq.Z}
        terms: dict[Any, Any] = {
            frozenset((cirq.LineQubit(q), gates[p]) for q, p in term): coefficient
            for term, coefficient in self.terms()
        }
        return cirq.PauliSum(cirq.LinearDict(terms))

    def to_qiskit(self) -> "SparsePauliOp":
        """The same sum with the same qubit numbers; Qiskit's labels put qubit 0 on the right."""
        from qiskit.quantum_info import SparsePauliOp

        if self.coefficients.dtype == object:
            raise ValueError("Qiskit takes no SymPy coefficients; give the symbols values first")
        terms = [("".join(p for _, p in t), [q for q, _ in t], c) for t, c in self.terms()]
        return SparsePauliOp.from_sparse_list(terms, self.n_qubits)


def bits_of(mask: int) -> list[int]:
    """The positions of the ones in `mask`, ascending."""
    positions = []
    while mask:
        lowest = mask & -mask
        positions.append(lowest.bit_length() - 1)
        mask ^= lowest
    return positions
