"""Reading occupations and stabilizers in one shot, to tell which shots break a symmetry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import stim

from fermiloom.circuits.gates import TO_Z, Gate
from fermiloom.circuits.system import Charge
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.paulis import PauliSum, Z
from fermimap.algebra.rows import Rows
from fermimap.encoding import Encoding, read_out

_X = 1
"""As Stim numbers it."""


@dataclass(frozen=True, eq=False)
class Decoder:
    """After `gates`, each of `parities` and `checks` is a signed product of Z."""

    gates: Sequence[Gate]
    parities: PauliSum
    checks: PauliSum

    @property
    def notes(self) -> dict[str, Any]:
        """As JSON data for `noted_decoder`: each string's qubits and sign."""
        return {
            name: [[[qubit for qubit, _ in term], c.real] for term, c in strings.terms()]
            for name, strings in (("parities", self.parities), ("checks", self.checks))
        }

    def occupations(self, bits: np.ndarray) -> np.ndarray:
        """The modes' occupations in each row of measured bits."""
        return read_out(self.parities, bits)

    def faults(self, bits: np.ndarray, sector: Sequence[Charge]) -> np.ndarray:
        """For each row: its broken checks, and the fewest particles that it has wrong."""
        return _faults(self.occupations(bits), read_out(self.checks, bits), sector)

    def faults_after_flips(
        self, bits: np.ndarray, sector: Sequence[Charge]
    ) -> Iterator[np.ndarray]:
        """The same with the first qubit's bit flipped, then with the second's, and so on."""
        occupations, broken = self.occupations(bits), read_out(self.checks, bits)
        units = np.eye(1 + bits.shape[1], bits.shape[1], -1, np.uint8)
        moved, turned = self.occupations(units), read_out(self.checks, units)
        for modes, checks in zip(moved[1:] ^ moved[0], turned[1:] ^ turned[0]):
            yield _faults(occupations ^ modes, broken ^ checks, sector)


def _faults(occupations: np.ndarray, broken: np.ndarray, sector: Sequence[Charge]) -> np.ndarray:
    # A wrong number may be a wrong parity too, and must not count twice.
    numbers, parities = np.zeros((2, len(occupations)), int)
    for charge in sector:
        if charge.modulus:
            parities += ~charge.holds(occupations)
        else:
            numbers += abs(occupations[:, charge.modes].sum(axis=1, dtype=int) - charge.value)
    return np.maximum(numbers, parities) + broken.sum(axis=1, dtype=int)


def decoder(parities: PauliSum, checks: PauliSum) -> Decoder:
    """A Clifford that makes commuting strings diagonal, at a CNOT for each flip but their first.

    CNOTs gather a string's flips on one qubit. Every diagonal string commutes with it, so none
    has a Z there, and turning that qubit's basis leaves them all diagonal.
    """
    n_qubits, gates = parities.n_qubits, []
    circuit, strings, checked = stim.Circuit(), _to_stim(parities), _to_stim(checks)

    def add(name: str, *qubits: int) -> None:
        gates.append(Gate(name, qubits))
        circuit.append(name, qubits)

    # Where all strings agree on one Pauli, a change of basis does it without a CNOT.
    if (parities.strings.values & 1).any():
        factors = np.union1d(parities.strings.values, checks.strings.values)
        for factor in factors[np.bincount(factors >> 2)[factors >> 2] == 1].tolist():
            if factor & 3 != Z:
                add(TO_Z[factor & 3], factor >> 2)
    for string in [*checked, *strings]:
        if flipped := string.after(circuit).pauli_indices("XY"):
            pivot, *others = flipped
            for qubit in others:
                add("CX", pivot, qubit)
            add("H" if string.after(circuit)[pivot] == _X else "SQRT_X", pivot)
    return Decoder(
        gates,
        _from_stim([string.after(circuit) for string in strings], n_qubits),
        _from_stim([string.after(circuit) for string in checked], n_qubits),
    )


def group_decoder(
    encoding: Encoding, group: MajoranaSum, sector: Sequence[Charge], *, stabilizers: bool
) -> Decoder:
    """One that reads commuting Hermitian terms, and checks the sector's parities with them."""
    charges = [charge for charge in sector if charge.modulus]
    rows = Rows.of([2 * mode + k for mode in sorted(c.modes) for k in (0, 1)] for c in charges)
    signs = np.array([(-1) ** c.value * (-1j) ** (len(c.modes) % 4) for c in charges], complex)
    checks = encoding.encode_monomials(MajoranaSum(rows, signs))
    if stabilizers:
        strings = encoding.checks.strings.followed_by(checks.strings)
        signs = np.concatenate([encoding.checks.coefficients, checks.coefficients])
        checks = PauliSum(encoding.n_qubits, strings, signs)
    return decoder(encoding.encode_monomials(group), checks)


def noted_decoder(notes: dict[str, Any], n_qubits: int) -> Decoder:
    """A decoder for bits that are already measured, from its `notes`."""

    def strings(listed: list[Any]) -> PauliSum:
        rows = Rows.of([4 * qubit + Z for qubit in qubits] for qubits, _ in listed)
        return PauliSum(n_qubits, rows, np.array([sign for _, sign in listed], complex))

    return Decoder([], strings(notes["parities"]), strings(notes["checks"]))


def _to_stim(operator: PauliSum) -> list[stim.PauliString]:
    strings = []
    for term, coefficient in operator.terms():
        string = stim.PauliString(operator.n_qubits)
        for qubit, pauli in term:
            string[qubit] = pauli
        strings.append(-string if coefficient.real < 0 else string)
    return strings


def _from_stim(strings: list[stim.PauliString], n_qubits: int) -> PauliSum:
    rows = Rows.of([4 * qubit + Z for qubit in string.pauli_indices()] for string in strings)
    return PauliSum(n_qubits, rows, np.array([string.sign for string in strings], complex))
