"""OpenFermion's linear `BinaryCode`s (Steudtner and Wehner, 2018) as encodings.

The qubits `w` stand for the occupations `n = D w + c`, and `A D = 1`, all modulo 2. Flipping mode
`p` flips the qubits in column `p` of `A`, so

    g_2p = X^(A e_p) (-1)^(n_0 + ... + n_p-1),    g_2p+1 = i g_2p (-1)^n_p.

A code with fewer qubits than modes fixes the parities in the rows of `1 + D A`. It is completed
with a qubit for each, and those are tapered away again.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from numbers import Integral
from operator import xor
from typing import Any

import numpy as np

from fermimap.algebra.bits import by_leading_bit
from fermimap.algebra.paulis import bits_of
from fermimap.algebra.rows import Rows
from fermimap.algebra.stabilizers import Pauli
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.errors import NotApplicable
from fermimap.maps.custom import MOST_MODES, Table
from fermimap.tapering import Tapered

_NAME = "binary-code"


@dataclass(frozen=True, eq=False)
class SectorCode(Tapered):
    """A code that saves qubits by holding one parity sector, which the code itself chooses."""

    def images(self, monomials: Rows) -> Strings:
        """The images of monomials that stay in the sector."""
        try:
            return super().images(monomials)
        except NotApplicable:
            raise NotApplicable(
                f"the operator changes a parity that the code fixes ({self._sector}); "
                "use a code whose parities it conserves"
            ) from None

    def representative(self, occupied: Iterable[int]) -> int:
        """The code word of a Fock state in the sector."""
        modes = list(occupied)
        word = self.base.representative(modes)
        if word >> self.n_qubits:
            raise ValueError(
                f"the code holds only states with {self._sector}, and not the one with modes "
                f"{sorted(modes)} filled; use another state, or the code of its sector"
            )
        return word

    @property
    def _sector(self) -> str:
        odd = self.base.representative([]) >> self.n_qubits
        return " and ".join(
            f"an {'odd' if odd >> k & 1 else 'even'} count in modes {list(modes)}"
            for k, modes in enumerate(self.fixed_parities)
        )


def from_binary_code(code: Any) -> Encoding:
    """The encoding whose operators are those of `binary_code_transform`."""
    n_qubits, n_modes = int(code.n_qubits), int(code.n_modes)
    if n_modes > MOST_MODES:
        raise ValueError(f"the code has {n_modes} modes; give one of up to {MOST_MODES}")
    encoder = [sum(1 << p for p in np.flatnonzero(r % 2).tolist()) for r in code.encoder.toarray()]
    decoder = [_occupation(polynomial, p) for p, polynomial in enumerate(code.decoder)]
    if any(_sum((n.z for n in decoder), row) != 1 << q for q, row in enumerate(encoder)):
        raise ValueError("the code's encoder does not undo its decoder; correct one of them")
    residues = [1 << p ^ _sum(encoder, n.z) for p, n in enumerate(decoder)]
    checks = dict(sorted(by_leading_bit(residues).items(), reverse=True))
    rows = [*encoder, *checks.values()]
    images, before = [], Pauli(0, 0)
    for p, (parity, residue) in enumerate(zip(decoder, residues, strict=True)):
        for qubit, (top, check) in enumerate(checks.items(), n_qubits):
            if residue >> top & 1:
                residue, parity = residue ^ check, parity.times(Pauli(0, 1 << qubit))
        flip = Pauli(sum((row >> p & 1) << q for q, row in enumerate(rows)), 0)
        after = before.times(parity)
        images += [flip.times(before), flip._replace(phase=1).times(after)]
        before = after
    table = Table(_NAME, n_modes, tuple(range(n_modes)), _strings(images))
    if not checks:
        return table
    return SectorCode(
        _NAME,
        n_qubits,
        table.mode_order,
        table.generators,
        table,
        {qubit: Pauli(0, 1 << qubit) for qubit in range(n_qubits, n_modes)},
        fixed_parities=tuple(tuple(bits_of(check)) for check in checks.values()),
    )


def _occupation(polynomial: Any, mode: int) -> Pauli:
    """`(-1)^n` as a signed product of Z, from the polynomial that decodes `n`."""
    sign = Pauli(0, 0)
    for term in filter(None, polynomial.terms):
        qubits = {int(factor) for factor in term if isinstance(factor, Integral)}
        if len(qubits) > 1:
            raise ValueError(
                f"the code is not linear: it decodes mode {mode} with a product of qubits, so its "
                "parity is no Pauli string; use a linear code, such as checksum_code, "
                "or give the operator from binary_code_transform as the model"
            )
        sign = sign.times(Pauli(0, 1 << qubits.pop()) if qubits else Pauli(0, 0, 2))
    return sign


def _sum(rows: Iterable[int], chosen: int) -> int:
    return reduce(xor, (row for k, row in enumerate(rows) if chosen >> k & 1), 0)


def _strings(paulis: list[Pauli]) -> Strings:
    factors = Rows.of(
        [4 * q + (x >> q & 1) + 2 * (z >> q & 1) for q in bits_of(x | z)] for x, z, _ in paulis
    )
    phases = [(phase - (x & z).bit_count()) % 4 for x, z, phase in paulis]
    return Strings.from_factors(factors, np.array(phases, np.int64))
