"""What is probed: a system on qubits, a coupling operator in the same encoding, and a start."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.load import load_model
from fermiloom.models.operators import perturbed
from fermiloom.simulation.subspace.basis import MOST_STATES, Basis, reachable
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator
from fermiloom.states.fock_map import FockMap
from fermiloom.states.state import State
from fermiloom.states.words import find
from fermiloom.studies.spectrum.operators import coupling_model
from fermiloom.studies.starts import initial_state
from fermimap.algebra.paulis import PauliSum
from fermimap.memory import TooLarge, require_memory

MODES = {"absorption": 1, "emission": 0}
"""The state in which the probe starts."""

serial_blas = threadpool_limits.wrap(1, "blas")
"""On many small matrices, BLAS threads mostly wait for each other: tenfold on a busy machine."""


@dataclass(frozen=True)
class Probe:
    """`H = H_S + (w/2) (|1><1| - |0><0|) + coupling A X`, left on for `time`."""

    coupling: float
    time: float
    mode: str = "absorption"

    @property
    def bit(self) -> int:
        """The probe's state at first."""
        return MODES[self.mode]


@dataclass(frozen=True, eq=False)
class Problem:
    """`H_S` is the Hamiltonian of `system`, and `A` that of `operator`."""

    system: System
    operator: System
    start: State

    @cached_property
    def fock_map(self) -> FockMap:
        """Between the user's modes and the system's qubits."""
        return FockMap(self.system.encoding, self.system.model.fermionic)

    @cached_property
    def _encoded_start(self) -> tuple[np.ndarray, np.ndarray]:
        return self.fock_map.encoded(self.start)

    def start_on(self, basis: Basis) -> np.ndarray:
        """The start's amplitudes over a basis that holds it."""
        states, amplitudes = self._encoded_start
        places = find(states, basis.states)
        return np.where(places >= 0, amplitudes[places], 0)

    @cached_property
    def basis(self) -> Basis:
        """The code-space basis states that `H_S` and `A` reach from the start."""
        return self.closure([[self.system.hamiltonian], [self.operator.hamiltonian]])

    def closure(self, operators: Iterable[Iterable[PauliSum]]) -> Basis:
        """The basis states that these operators reach from the start, if few enough to be dense."""
        seeds = self._encoded_start[0]
        try:
            # A bound that can never fit ends the search after its first few hundred thousand.
            return reachable(self.system.encoding, seeds, operators, MOST_STATES + 1)
        except TooLarge:
            what = f"{self.system.model.name} reaches too many states to hold dense matrices of"
            raise TooLarge(what, "use a smaller system") from None

    def reaches_more_than(self, states: int) -> bool:
        """Whether `basis` is larger, or too large to list."""
        try:
            return len(self.basis) > states
        except TooLarge:
            return True

    def dense(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`H_S`, `A` and the start, as arrays on `basis`."""
        return (
            dense_matrix(self.basis, self.system.hamiltonian),
            dense_matrix(self.basis, self.operator.hamiltonian),
            self.start_on(self.basis),
        )

    @cached_property
    @serial_blas
    def diagonalised(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The energies, and `A` and the start over the eigenstates."""
        hamiltonian, operator, start = self.dense()
        energies, vectors = np.linalg.eigh(hamiltonian)
        return energies, vectors.conj().T @ operator @ vectors, vectors.conj().T @ start


def require_dense(basis: Basis) -> None:
    """Refuse a basis on which there is no room to diagonalise a system beside a probe."""
    what = f"the dense matrices of {len(basis):,} states"
    require_memory(320 * len(basis) ** 2, what, "use a smaller system")


def dense_matrix(basis: Basis, *pieces: PauliSum) -> np.ndarray:
    """The sum of `pieces` on a basis."""
    require_dense(basis)
    return SubspaceOperator(basis, pieces, Allowance()).dense()


def probe_problem(
    model: Any,
    *,
    operator: Any = None,
    initial: Any = None,
    holes: Any = None,
    encoding: str | None = None,
    mode_order: Any = None,
    **model_options: Any,
) -> Problem:
    """Encode a model with its coupling operator and its start; the options are `spectrum`'s."""
    model = load_model(model, **model_options)
    start, coupled = initial_state(model, initial, holes=holes), coupling_model(model, operator)
    system = encode_model(model, encoding, mode_order, initial=start)
    if system.encoding.fixed_parities and coupled.fermionic and coupled.size <= model.size:
        # The probe may change a parity that the system conserves, so the encoding must hold both.
        both = encode_model(perturbed(model, coupled, 1.0), encoding, mode_order, initial=start)
        system = System(model, both.encoding)
    if not system.observable(coupled, "the coupling operator").coefficients.any():
        raise ValueError("the coupling operator is zero, so the probe cannot flip; give another")
    on_register = System(replace(coupled, size=model.size), system.encoding)
    return Problem(system, on_register, start)
