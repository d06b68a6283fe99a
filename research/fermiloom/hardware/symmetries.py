"""Reading occupations and stabilizers in one shot, to tell which shots break a symmetry."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import stim

from fermiloom.circuits.gates import Gate
from fermiloom.circuits.system import Charge
from fermimap.algebra.paulis import PauliSum, Z
from fermimap.algebra.rows import Rows
from fermimap.encoding import read_out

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

    def allowed(self, bits: np.ndarray, sector: Sequence[Charge]) -> np.ndarray:
        """Which rows lie in the code space, and have the sector's numbers and parities."""
        occupations, good = self.occupations(bits), ~read_out(self.checks, bits).any(axis=1)
        for charge in sector:
            good &= charge.holds(occupations)
        return np.asarray(good)


def decoder(parities: PauliSum, checks: PauliSum) -> Decoder:
    """A Clifford that makes the checks diagonal, at one CNOT for each flip but a check's first.

    CNOTs gather a check's flips on one qubit. Every diagonal string commutes with the check, so
    none has a Z there, and turning that qubit's basis leaves them all diagonal.
    """
    n_qubits, gates = parities.n_qubits, []
    circuit, strings = stim.Circuit(), _to_stim(checks)

    def add(name: str, *qubits: int) -> None:
        gates.append(Gate(name, qubits))
        circuit.append(name, qubits)

    for check in strings:
        if flipped := check.after(circuit).pauli_indices("XY"):
            pivot, *others = flipped
            for qubit in others:
                add("CX", pivot, qubit)
            add("H" if check.after(circuit)[pivot] == _X else "SQRT_X", pivot)
    return Decoder(
        gates,
        _from_stim([string.after(circuit) for string in _to_stim(parities)], n_qubits),
        _from_stim([string.after(circuit) for string in strings], n_qubits),
    )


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
