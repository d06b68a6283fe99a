"""Passing between Fock states and an encoding's basis states, with every phase.

In an encoding, the Fock state `|n>` is `phase(n)` times the projection of one basis state `b(n)`
onto the code space. `b` is affine over GF(2). The phase follows from demanding that products of
Majoranas act as they do in OpenFermion.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermiloom.models.spins import natural_encoding
from fermiloom.states import words as w
from fermiloom.states.state import State
from fermimap.algebra.bits import reduced_basis, words_of
from fermimap.algebra.paulis import bits_of
from fermimap.algebra.rows import Rows
from fermimap.algebra.stabilizers import Pauli, echelon_form, phased_paulis, reduced, signed_paulis
from fermimap.algebra.strings import POWERS_OF_I
from fermimap.encoding import Encoding

_NEGLIGIBLE_WEIGHT = 1e-12


@dataclass(frozen=True, eq=False)
class FockMap:
    """The map for an encoding of fermions, or of spins if not `fermionic`."""

    encoding: Encoding
    fermionic: bool

    @cached_property
    def pivots(self) -> list[tuple[int, Pauli]]:
        """The stabilizers that flip qubits. A basis state has 0 on each one's pivot."""
        return echelon_form(self.encoding.checks)[0]

    @property
    def is_plain(self) -> bool:
        """Whether this is Jordan-Wigner on all the modes, in whatever order."""
        encoding = self.encoding
        return type(encoding) is Encoding and encoding.name == "jordan-wigner"

    def equals(self, other: "FockMap") -> bool:
        """Whether each Fock state has the same basis state and phase in both."""
        return self.encoding is other.encoding or (
            (self.encoding.fock_map, self.pivots, self._moves)
            == (other.encoding.fock_map, other.pivots, other._moves)
        )

    def encoded(self, state: State) -> tuple[np.ndarray, np.ndarray]:
        """The state's basis states and their amplitudes, if the encoding holds them."""
        listed = state.listed()
        basis, inside = self.basis_states(listed.words)
        if not inside.all():
            if (outside := (abs(listed.amplitudes[~inside]) ** 2).sum()) > _NEGLIGIBLE_WEIGHT:
                raise ValueError(
                    f"a share of {outside:.3g} of the start lies outside the one parity sector "
                    f"that this {self.encoding.name} encoding holds; use an encoding that holds "
                    "them all, such as jordan-wigner, and do not taper"
                )
            listed, basis = listed.where(inside), basis[inside]
        return basis, listed.amplitudes * self.phases(listed.words, basis)

    def register_vector(self, state: State, dtype: type = complex) -> np.ndarray:
        """The amplitudes on all the qubits, with bit `q` of an index for qubit `q`."""
        basis, amplitudes = self.encoded(state)
        indices = basis[:, 0].astype(np.int64)
        amplitudes = (amplitudes / 2 ** (len(self.pivots) / 2)).astype(dtype)
        for _, (x, z, phase) in self.pivots:
            turns = (phase + 2 * np.bitwise_count(indices & z)) % 4
            amplitudes = np.concatenate([amplitudes, amplitudes * POWERS_OF_I.astype(dtype)[turns]])
            indices = np.concatenate([indices, indices ^ x])
        vector: np.ndarray = np.zeros(1 << self.encoding.n_qubits, dtype)
        vector[indices] = amplitudes
        return vector

    def basis_states(self, fock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`b(n)` for each Fock state, and whether the encoding holds that state."""
        n_qubits, (offset, columns) = self.encoding.n_qubits, self.encoding.fock_map
        width = max(n_qubits, *(mask.bit_length() for mask in (offset, *columns)))
        basis = w.linear_map(fock, words_of([offset], width)[0], words_of(columns, width))
        inside = ~(basis & w.mask_words(range(n_qubits, width), width)).any(axis=1)
        return np.ascontiguousarray(basis[:, : max(1, -(-n_qubits // 64))]), inside

    def fock_states(self, basis: np.ndarray) -> np.ndarray:
        """The occupations that each basis state decodes to."""
        size, offset, columns = self.encoding.n_modes, 0, [0] * self.encoding.n_qubits
        for mode, parity in enumerate(signed_paulis(self.encoding.readout)):
            offset |= parity.phase // 2 << mode
            for qubit in bits_of(parity.z):
                columns[qubit] |= 1 << mode
        return w.linear_map(basis, words_of([offset], size)[0], words_of(columns, size))

    def phases(self, fock: np.ndarray, basis: np.ndarray) -> np.ndarray:
        """`phase(n)`, found by leading each state to one of phase 1, a mode at a time."""
        turns, fock, basis = np.zeros(len(fock), np.int16), fock.copy(), basis.copy()
        for mode, plain, image in self._moves:
            filled = w.bit(fock, mode)
            change = np.full(len(fock), plain.phase - image.phase, np.int16)
            for words, (x, z, _) in ((fock, plain), (basis, image)):
                flips, signs = words_of([x, z], 64 * words.shape[1])
                change += 2 * w.ones(words, signs)
                words ^= filled[:, None] * flips
            turns = (turns + change * filled.astype(bool)) & 3
        return POWERS_OF_I[turns]

    @cached_property
    def _moves(self) -> list[tuple[int, Pauli, Pauli]]:
        """For each mode that can be emptied: a monomial that does so, plain and encoded.

        Where the encoding cannot change a set's parity, one mode of that set flips along.
        """
        encoding, size = self.encoding, self.encoding.n_modes
        fixed = reduced_basis(sum(1 << mode for mode in s) for s in encoding.superselected)
        modes = [mode for mode in range(size) if mode not in fixed]
        flips = [sorted([p, *(t for t, mask in fixed.items() if mask >> p & 1)]) for p in modes]
        monomials = Rows.of([2 * mode for mode in row] for row in flips)
        plain, images = (
            phased_paulis(each.images(monomials).times(1, each.n_qubits))
            for each in (natural_encoding(size, self.fermionic), encoding)
        )
        if plain == images and encoding.fock_map == (0, [1 << mode for mode in range(size)]):
            return []
        return [(p, a, reduced(b, self.pivots)) for p, a, b in zip(modes, plain, images)]
