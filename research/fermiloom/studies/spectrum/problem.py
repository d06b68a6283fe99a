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
from fermiloom.states.starts import is_ground
from fermiloom.states.state import State
from fermiloom.states.words import find
from fermiloom.studies.spectrum.lanczos import spectral_ends
from fermiloom.studies.spectrum.operators import coupling_model
from fermiloom.studies.spectrum.room import require_dense, require_sparse
from fermiloom.studies.starts import initial_state
from fermimap.algebra.paulis import PauliSum
from fermimap.graphs.symmetry import keeps_parities
from fermimap.memory import TooLarge

MODES = {"absorption": 1, "emission": 0}
"""The state in which the probe starts."""

ALWAYS_DENSE = 64
"""Up to this many states, dense matrices are the quickest way to evolve."""

MOST_DIAGONALISED = 2048
"""Beyond this many states, levels and lines are found by Lanczos's method."""

CHEAPLY_LISTED = 1 << 16
"""The most states that are listed only to sharpen a warning or a bound."""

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
        """The basis states that these operators reach from the start, if there is room for them."""
        seeds = self._encoded_start[0]
        try:
            # A bound that can never fit ends the search after its first few hundred thousand.
            bound = MOST_STATES + 1 if self._overflow else 0
            basis = reachable(self.system.encoding, seeds, operators, bound)
            require_sparse(len(basis), (self.system.hamiltonian, self.operator.hamiltonian))
        except TooLarge as error:
            what = f"{self.system.model.name} reaches too many states with the probe"
            reason = (self._overflow or error).cause
            raise TooLarge(f"{what}: {reason}", error.remedy) from None
        return basis

    @cached_property
    def _overflow(self) -> TooLarge | None:
        """Why all the states that the symmetries of `H_S + A` allow would not fit, if so."""
        # An irrational weight, so that no term cancels.
        both = perturbed(self.system.model, self.operator.model, 2**-0.5)
        most = System(both, self.system.encoding).most_states(np.flatnonzero(self.start.anchor))
        try:
            require_sparse(most, (self.system.hamiltonian, self.operator.hamiltonian), "up to ")
        except TooLarge as error:
            return error
        return None

    def reaches_more_than(self, states: int) -> bool:
        """Whether `basis` is larger, or too large to list."""
        try:
            return len(self.basis) > states
        except TooLarge:
            return True

    def require_room(self) -> None:
        """Refuse a problem whose reachable states would not fit."""
        if self._overflow:
            self.basis  # noqa: B018  They may be far fewer than the symmetries allow.

    @cached_property
    def sparse(self) -> tuple[Any, Any, np.ndarray]:
        """`H_S` and `A` as sparse matrices on `basis`, and the start."""
        hamiltonian, operator = (
            SubspaceOperator(self.basis, [part.hamiltonian], Allowance()).sparse()
            for part in (self.system, self.operator)
        )
        start = self.start_on(self.basis)
        return hamiltonian, operator, start if start.imag.any() else start.real

    @cached_property
    @serial_blas
    def ends(self) -> tuple[float, float]:
        """The lowest and highest energy on `basis`."""
        if len(self.basis) > MOST_DIAGONALISED:
            return spectral_ends(self.sparse[0])
        energies = self.diagonalised[0]
        return energies[0], energies[-1]

    @property
    def bandwidth(self) -> float:
        """The distance between `ends`."""
        return self.ends[1] - self.ends[0]

    @cached_property
    @serial_blas
    def largest_element(self) -> float:
        """The norm of `A`, or a bound on it. No matrix element is larger."""
        if self.reaches_more_than(CHEAPLY_LISTED):
            return float(abs(self.operator.hamiltonian.coefficients).sum())
        return max(map(abs, spectral_ends(self.sparse[1])))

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


def dense_matrix(basis: Basis, *pieces: PauliSum) -> np.ndarray:
    """The sum of `pieces` on a basis."""
    require_dense(basis)
    return SubspaceOperator(basis, pieces, Allowance()).dense()


def probe_problem(
    model: Any,
    is_listed: bool = True,
    /,
    *,
    operator: Any = None,
    initial: Any = None,
    holes: Any = None,
    encoding: str | None = None,
    mode_order: Any = None,
    **model_options: Any,
) -> Problem:
    """Encode a model with its coupling operator and its start; the options are `spectrum`'s.

    If its states will be listed and are too many, that is found before a ground state is sought.
    """
    model = load_model(model, **model_options)
    if is_ground(initial):
        layout = {"encoding": encoding, "mode_order": mode_order}
        same_sector = probe_problem(model, operator=operator, **layout)
        if is_listed:
            same_sector.require_room()
    start = initial_state(model, initial, holes=holes)
    coupled = coupling_model(model, operator, start)
    system = encode_model(model, encoding, mode_order, initial=start)
    if system.encoding.fixed_parities and coupled.fermionic and coupled.size <= model.size:
        # The probe may change a parity that the system conserves, so the encoding must hold both.
        both = encode_model(perturbed(model, coupled, 1.0), encoding, mode_order, initial=start)
        system = System(model, both.encoding)
        if not keeps_parities(coupled.monomials, system.encoding.fixed_parities).all():
            raise ValueError(
                f"the coupling operator changes a parity that the {system.encoding_name} encoding "
                "fixes; use another encoding, such as jordan-wigner"
            )
    if not system.observable(coupled, "the coupling operator").coefficients.any():
        raise ValueError("the coupling operator is zero, so the probe cannot flip; give another")
    on_register = System(replace(coupled, size=model.size), system.encoding)
    return Problem(system, on_register, start)
