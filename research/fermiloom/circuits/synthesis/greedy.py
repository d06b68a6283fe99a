"""Circuits for any sequence of rotations, in a Clifford frame that moves along with them."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from fermiloom.circuits.gates import ROTATIONS, Gate, cirq_operations, inverse
from fermiloom.circuits.synthesis.cliffords import controlled, turn
from fermiloom.circuits.synthesis.search import search, way_back
from fermimap.algebra.paulis import LETTERS, X, Z
from fermimap.algebra.rows import Rows

# How fast a rotation's worth decays with the number of others that block it, the bonus of one
# that is free to run, and the power of its weight that divides its worth.
_SETTINGS = [(d, n, p) for n in (1.0, 0.0) for p in (1.5, 2.0, 1.0) for d in (0.8, 0.7, 0.9)]
_EFFORT = 400_000
_STIM_PAULIS = [LETTERS.index(letter) for letter in "IXYZ"]


@dataclass(frozen=True)
class Walk:
    """A way through the rotations about `strings`, as the events and moves of the search."""

    strings: Rows
    qubits: list[int]
    events: np.ndarray
    home: np.ndarray

    @property
    def cost(self) -> int:
        """The CNOTs of the rotations and the way back."""
        return int((self.events[:, 0] >= 0).sum()) + len(self.home)

    def forward(self, angles: Sequence[Any]) -> list[Gate]:
        """`exp(-i angles[k] strings[k])` for each `k` in turn, followed by the walk's frame."""
        gates, _ = self._traced
        return [
            g if g.angle is None else g._replace(angle=2 * g.angle[1] * angles[g.angle[0]])
            for g in gates
        ]

    def back(self) -> list[Gate]:
        """The gates that undo the frame, up to the phase `closing_phase`."""
        return self._traced[1]

    @cached_property
    def closing_phase(self) -> float:
        """The phase of the frame followed by the way back, which only a state can show."""
        import cirq

        register = [cirq.LineQubit(qubit) for qubit in self.qubits]
        state = cirq.StabilizerChFormSimulationState(qubits=register, prng=np.random.RandomState(0))
        for operation in cirq_operations(g for part in self._traced for g in part if not g.angle):
            cirq.act_on(operation, state)
        amplitude = state.state.inner_product_of_state_and_x(0)
        return round(cmath.phase(amplitude) * 4 / cmath.pi) * cmath.pi / 4

    @cached_property
    def _traced(self) -> tuple[list[Gate], list[Gate]]:
        """Replay the moves in Stim, which knows the signs. A rotation's angle is (index, sign)."""
        import stim

        size, strings = len(self.qubits), self.strings.lists()
        frame, gates = stim.Tableau(size), list[Gate]()

        def move(a: int, b: int, kind: int) -> list[Gate]:
            p, q = kind // 3 + 1, kind % 3 + 1
            frame.append(stim.Tableau.from_named_gate(f"{LETTERS[p]}C{LETTERS[q]}"), [a, b])
            return controlled(4 * self.qubits[a] + p, 4 * self.qubits[b] + q)

        for a, b, kind in self.events.tolist():
            if a >= 0:
                gates += move(a, b, kind)
                continue
            string = stim.PauliString(size)
            for factor in strings[b]:
                string[factor >> 2] = LETTERS[factor & 3]
            image = frame(string)
            (site,) = image.pauli_indices()
            axis = ROTATIONS[_STIM_PAULIS[image[site]]]
            gates.append(Gate(axis, (self.qubits[site],), (b, round(image.sign.real))))

        back = [gate for event in self.home.tolist() for gate in move(*event)]
        for site, qubit in enumerate(self.qubits):
            x, z = frame.x_output(site), frame.z_output(site)
            back += turn(qubit, {_STIM_PAULIS[x[site]]: X, _STIM_PAULIS[z[site]]: Z})
            back += [Gate(flip, (qubit,)) for flip, s in (("Z", x), ("X", z)) if s.sign == -1]
        return gates, back


def find_walk(strings: Rows, *, tries: int | None = None) -> Walk:
    """The cheapest of a few searches; by default as many as are quick at this size."""
    qubits, local = _on_own_qubits(strings)
    walks = []
    for setting in _SETTINGS[: tries or 1 + _EFFORT // (1 + strings.size * len(qubits))]:
        events, frame = search(*local, len(qubits), *setting)
        home = min(way_back(frame), events[events[:, 0] >= 0][::-1], key=len)
        walks.append(Walk(local, qubits, events, home))
    return min(walks, key=lambda walk: walk.cost)


def there_and_back(strings: Rows, angles: Sequence[float]) -> list[Gate]:
    """A few rotations, with their frame undone gate by gate so that no phase is left."""
    qubits, local = _on_own_qubits(strings)
    gates = _walk_of_shape(tuple(map(tuple, local.lists()))).forward(angles)
    gates += inverse([gate for gate in gates if gate.angle is None])
    return [
        Gate(name, tuple(qubits[site] for site in sites), angle) for name, sites, angle in gates
    ]


@lru_cache(4096)
def _walk_of_shape(strings: tuple[tuple[int, ...], ...]) -> Walk:
    """A lattice has few shapes of block, however large it is."""
    return find_walk(Rows.of(strings), tries=1)


def _on_own_qubits(strings: Rows) -> tuple[list[int], Rows]:
    """The qubits that the strings act on, and the strings with those numbered from 0."""
    qubits, sites = np.unique(strings.values >> 2, return_inverse=True)
    return qubits.tolist(), Rows(
        strings.starts, (4 * sites + (strings.values & 3)).astype(np.int32)
    )
