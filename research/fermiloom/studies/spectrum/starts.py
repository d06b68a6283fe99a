"""The system's state before the probe is switched on."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermiloom.simulation.subspace.basis import Basis, fock_state, reachable
from fermiloom.simulation.subspace.couplings import couplings_of
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator
from fermiloom.states.bits import initial_bits
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.rows import Rows
from fermimap.algebra.stabilizers import echelon_form
from fermimap.encoding import Encoding
from fermimap.memory import require_memory

_MOST_MODES_SEARCHED = 16


@dataclass(frozen=True, eq=False)
class Start:
    """`amplitudes` over code-space basis `states`; a Fock state also has its `occupied` modes."""

    label: str
    states: np.ndarray
    amplitudes: np.ndarray
    occupied: list[int] | None = None
    energy: float | None = None
    sector: str | None = None

    def on(self, basis: Basis) -> np.ndarray:
        """The amplitudes over a basis that holds all these states."""
        rows = {state.tobytes(): row for row, state in enumerate(basis.states)}
        vector = np.zeros(len(basis), complex)
        vector[[rows[state.tobytes()] for state in self.states]] = self.amplitudes
        return vector


def sector_of(model: Model, initial: Any) -> tuple[int, ...]:
    """A Fock state in the start's parity sector."""
    if isinstance(initial, str) and initial.lower() == "ground":
        return initial_bits(model, None)
    if isinstance(initial, np.ndarray | list | tuple) and len(initial) != model.size:
        index = next((k for k, amplitude in enumerate(np.ravel(initial)) if amplitude), 0)
        return tuple(index >> bit & 1 for bit in reversed(range(model.size)))
    return initial_bits(model, initial)


def start_of(system: System, initial: Any) -> Start:
    """From a bit string, `neel`, `hf`, `ground`, or a vector of `2^size` amplitudes."""
    if isinstance(initial, str) and initial.lower() == "ground":
        return _ground(system)
    is_sequence = isinstance(initial, np.ndarray | list | tuple)
    if is_sequence and len(initial) != system.model.size:
        return _superposition(system, np.asarray(initial))
    bits = initial_bits(system.model, initial)
    occupied = np.flatnonzero(bits).tolist()
    state = fock_state(system.encoding, occupied)
    return Start("".join(map(str, bits)), state, np.ones(1, complex), occupied)


def dense_matrix(basis: Basis, *pieces: PauliSum) -> np.ndarray:
    """The sum of `pieces` on a basis, if there is room to diagonalise it beside a probe."""
    what = f"the dense matrices of {len(basis):,} states"
    require_memory(320 * len(basis) ** 2, what, "use a smaller system")
    return SubspaceOperator(basis, pieces, Allowance()).dense()


def _ground(system: System) -> Start:
    """The lowest state in the sector of the model's default start."""
    usual = start_of(system, None)
    bound = system.most_states(usual.occupied or ())
    basis = reachable(system.encoding, usual.states, [[system.hamiltonian]], bound)
    energies, vectors = np.linalg.eigh(dense_matrix(basis, system.hamiltonian))
    lowest = vectors[:, energies <= energies[0] + 1e-9 * np.ptp(energies)] + 0j
    vector = lowest[:, 0]
    if lowest.shape[1] > 1:
        # Unlike an eigensolver's choice, the projection is the same in every encoding.
        nearest = lowest @ (lowest.conj().T @ usual.on(basis))
        found = np.linalg.norm(nearest) > 1e-6
        vector = nearest / np.linalg.norm(nearest) if found else vector
        choice = f"its state nearest to {usual.label}" if found else "an arbitrary state of it"
        message = f"the ground level is {lowest.shape[1]}-fold degenerate; starting from {choice}"
        warnings.warn(message, stacklevel=2)
    sector = _sector(system, usual.occupied or [])
    _warn_of_lower(system, float(energies[0]), np.ptp(energies))
    return Start("ground", basis.states, vector, energy=float(energies[0]), sector=sector)


def _sector(system: System, occupied: list[int]) -> str:
    """The conserved quantities of a Fock state, in words."""
    model, facts = system.model, []
    if sum(map(len, sets := system.conserved_numbers)) == model.size:
        facts.append(f"{len(occupied)} {'electrons' if model.fermionic else 'ones'}")
        if model.spinful and all(len({mode % 2 for mode in modes}) == 1 for modes in sets):
            facts.append(f"2 Sz = {sum(1 - 2 * (mode % 2) for mode in occupied)}")
    bits = "".join("01"[mode in occupied] for mode in range(model.size))
    return ", ".join(facts) or f"the states that {bits} reaches"


def _warn_of_lower(system: System, energy: float, width: float) -> None:
    """Search every state or, if the model fixes its electrons, every one with that many."""
    from fermiloom.studies.levels.study import levels

    if system.model.size > _MOST_MODES_SEARCHED:
        warnings.warn("other sectors were not searched, and may hold a lower level", stacklevel=2)
    elif (lowest := levels(system.model, count=1).energies[0]) < energy - 1e-8 * (width or 1):
        message = (
            f"the start has the energy {energy:.8g}, but another sector goes down to {lowest:.8g}"
        )
        warnings.warn(message, stacklevel=2)


def _superposition(system: System, vector: np.ndarray) -> Start:
    model, encoding = system.model, system.encoding
    if vector.shape != (1 << model.size,) or vector.dtype.kind not in "biufc":
        raise ValueError(
            f"the initial state has shape {vector.shape}, but {model.name} needs {model.size} "
            f"bits or 2^{model.size} amplitudes, as numbers"
        )
    if not abs((norm := np.linalg.norm(vector)) - 1) < 1e-6:
        raise ValueError(f"the initial state has norm {norm:.6g}; normalise it")
    indices = np.flatnonzero(abs(vector) > 1e-14).tolist()
    fillings = [[p for p in range(model.size) if k >> model.size - 1 - p & 1] for k in indices]
    states = np.concatenate([fock_state(encoding, filled) for filled in fillings])
    amplitudes = vector[indices] / norm + 0j
    if model.fermionic:
        amplitudes *= _fock_phases(encoding, fillings, states[0])
    return Start("a state vector", states, amplitudes)


def _fock_phases(encoding: Encoding, fillings: list[list[int]], first: np.ndarray) -> np.ndarray:
    """The phase in this encoding of each `a+_p a+_q ... |0>`, `p < q < ...`, against the first.

    The Majoranas `g_2p` of the modes that differ lead from the first state to each other one.
    """
    pivots, phases = echelon_form(encoding.checks)[0], []
    for filled in fillings:
        changed = sorted(set(filled) ^ set(fillings[0]))
        image = encoding.images(Rows.of([[2 * p for p in changed]])).times(1, encoding.n_qubits)
        action = couplings_of([[image]], pivots, encoding.n_qubits)
        passed = sum(q < p for p in changed for q in fillings[0])
        signs = int(np.bitwise_count(action.signs[0] & first).sum())
        phases.append(action.weights[0] * (-1) ** (passed + signs))
    return np.array(phases)
