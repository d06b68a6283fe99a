"""Removing one qubit for each conserved parity (Bravyi, Gambetta, Mezzacapo and Temme, 2017).

A conserved parity is a product of Z, and in one sector it is a number. One of its qubits, the
pivot, is then fixed by the others: a Z there becomes the rest of the product, and a flip there
follows from the other flips. The pivots are chosen once, so every operator and state loses the
same qubits.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from fermimap.algebra.paulis import PauliSum, bits_of
from fermimap.algebra.rows import Rows
from fermimap.algebra.stabilizers import Pauli, phased_paulis, signed_paulis
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.errors import NotApplicable


@dataclass(frozen=True, eq=False)
class Tapered(Encoding):
    """`base` without the pivots of `symmetries`, each of which is +1 and has no other's pivot."""

    base: Encoding = field(repr=False)
    symmetries: dict[int, Pauli] = field(repr=False)

    def images(self, monomials: Rows) -> Strings:
        """The base's images, which must all commute with the symmetries."""
        return self._without_pivots(self.base.images(monomials).times(1, self.base.n_qubits))

    @cached_property
    def checks(self) -> PauliSum:
        """The base's stabilizers, on the qubits that are left."""
        return self._without_pivots(self.base.checks).times(1, self.n_qubits)

    @property
    def superselected(self) -> tuple[tuple[int, ...], ...]:
        """The base's, and those that were tapered."""
        return self.base.superselected + self.fixed_parities

    def _without_pivots(self, strings: PauliSum) -> Strings:
        kept = [qubit for qubit in range(self.base.n_qubits) if qubit not in self.symmetries]
        place, rows, phases = {qubit: k for k, qubit in enumerate(kept)}, [], []
        pivots = sum(1 << pivot for pivot in self.symmetries)
        for string in phased_paulis(strings):
            for pivot, symmetry in self.symmetries.items():
                if not string.commutes(symmetry):
                    raise NotApplicable(
                        "the operator changes a parity that tapering has fixed; do not taper"
                    )
                if string.z >> pivot & 1:
                    string = string.times(symmetry)
            x, z = string.x & ~pivots, string.z
            rows.append([4 * place[q] + (x >> q & 1) + 2 * (z >> q & 1) for q in bits_of(x | z)])
            phases.append((string.phase - (x & z).bit_count()) % 4)
        return Strings.from_factors(Rows.of(rows), np.array(phases, np.int64))


def tapered(encoding: Encoding, sets: Sequence[Sequence[int]], occupied: Iterable[int]) -> Encoding:
    """Fix the parity of each set of modes to what it is in `occupied`. One qubit always stays."""
    if not encoding.clifford:
        raise ValueError("an encoding with a gauge angle cannot be tapered; leave the angle at 0")
    parities, filled = signed_paulis(encoding.readout), set(occupied)
    symmetries: dict[int, Pauli] = {}
    fixed = list(encoding.fixed_parities)
    for modes in sets:
        sign = Pauli(0, 0, 2 * (len(filled.intersection(modes)) % 2))
        symmetry = reduce(Pauli.times, (parities[mode] for mode in modes), sign)
        for pivot, other in symmetries.items():
            if symmetry.z >> pivot & 1:
                symmetry = symmetry.times(other)
        if symmetry.z and len(symmetries) + 1 < encoding.n_qubits:
            new = symmetry.z.bit_length() - 1
            symmetries = {
                k: s.times(symmetry) if s.z >> new & 1 else s for k, s in symmetries.items()
            }
            symmetries[new] = symmetry
            fixed.append(tuple(modes))
    return Tapered(
        encoding.name,
        encoding.n_qubits - len(symmetries),
        encoding.mode_order,
        encoding.generators,
        encoding,
        symmetries,
        fixed_parities=tuple(fixed),
    )
