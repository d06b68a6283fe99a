"""Controlled Paulis and rotations, cancelled and scheduled as far as they commute."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from fermiloom.circuits.gates import ROTATIONS, Gate
from fermiloom.circuits.synthesis.cliffords import controlled


class Move(NamedTuple):
    """With one factor `4 * qubit + pauli`, `exp(-i angle P)`; with two, a controlled Pauli."""

    factors: tuple[int, ...]
    angle: Any = None


class _Entry(NamedTuple):
    time: int
    pauli: int
    move: Move


class Timeline:
    """Moves commute if they have the same Pauli on each qubit that they share.

    Controlled Paulis take the odd times, and rotations the even times between them.
    """

    def __init__(self) -> None:
        self._lines: dict[int, list[_Entry]] = defaultdict(list)
        self.cnots = 0

    def end(self, qubit: int) -> int:
        """When a qubit is free."""
        line = self._lines[qubit]
        return line[-1].time if line else 0

    def part(self, qubits: Iterable[int]) -> "Timeline":
        """A copy of some qubits' lines on which to try moves, with its count at zero."""
        copy = Timeline()
        copy._lines.update({qubit: self._lines[qubit].copy() for qubit in qubits})
        return copy

    def extend(self, moves: Iterable[Move]) -> None:
        """Put each move at its earliest time, unless it meets its inverse on the way there."""
        for move in moves:
            time, runs = 0, []
            for factor in move.factors:
                line = self._lines[factor >> 2]
                start = len(line)
                while start and line[start - 1].pauli == factor & 3:
                    start -= 1
                time = max(time, line[start - 1].time + 1 if start else 0)
                runs.append((line, start, factor & 3))
            if len(runs) == 2:
                one, two = ({e.time: e for e in line[start:]} for line, start, _ in runs)
                twin = next((t for t, e in one.items() if e.move == move and t in two), None)
                if twin is not None:
                    runs[0][0].remove(one[twin])
                    runs[1][0].remove(two[twin])
                    self.cnots -= 1
                    continue
                time |= 1
                while time in one or time in two:
                    time += 2
                self.cnots += 1
            else:
                time &= ~1  # Rotations may share a time, and then keep the order of their line.
            for line, start, pauli in runs:
                while start < len(line) and line[start].time <= time:
                    start += 1
                line.insert(start, _Entry(time, pauli, move))

    def gates(self) -> list[Gate]:
        """The circuit, in order of time."""
        entries = [
            entry
            for qubit, line in self._lines.items()
            for entry in line
            if entry.move.factors[0] >> 2 == qubit
        ]
        gates = []
        for _, pauli, (factors, angle) in sorted(entries, key=lambda entry: entry.time):
            if len(factors) == 2:
                gates += controlled(*factors)
            else:
                gates.append(Gate(ROTATIONS[pauli], (factors[0] >> 2,), 2 * angle))
        return gates
