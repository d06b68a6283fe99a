"""Evolution of the whole register's state vector, in single precision."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from fermiloom.simulation import dense
from fermiloom.simulation.encoded import EncodedState
from fermiloom.simulation.qsim.matrix_gates import matrix_gates
from fermiloom.simulation.qsim.running import compiled, engine_name, require_state_vector
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import Simulator
from fermiloom.states.superposition import require_listable
from fermimap.algebra.paulis import PauliSum


class DenseState(EncodedState):
    """Bit `q` of an amplitude's index is qubit `q`."""

    def _decoded(self) -> tuple[np.ndarray, np.ndarray]:
        """Rounding leaves dust outside the code space and the sector, which is left out."""
        fock_map = self.quench.fock_map
        require_listable(int(np.count_nonzero(self.amplitudes)), self.size, self.label)
        indices = np.flatnonzero(self.amplitudes)
        indices = indices[indices & sum(1 << pivot for pivot, _ in fock_map.pivots) == 0]
        basis = indices.astype(np.uint64)[:, None]
        fock = fock_map.fock_states(basis)
        real = (fock_map.basis_states(fock)[0] == basis)[:, 0] & self.quench.can_reach(fock)
        fock, basis = fock[real], basis[real]
        return fock, self.amplitudes[indices[real]] / fock_map.phases(fock, basis)

    def _bits(self, indices: np.ndarray) -> np.ndarray:
        return (indices[:, None] >> np.arange(self.quench.system.n_qubits) & 1).astype(np.uint8)

    def _z_expectations(self, strings: PauliSum) -> np.ndarray:
        return dense.z_expectations(self.amplitudes, strings)

    def _expectation(self, operator: PauliSum) -> float:
        return dense.expectation(self.amplitudes, operator)


def _states(quench: Quench) -> Iterator[DenseState]:
    system = quench.system
    vector = quench.fock_map.register_vector(quench.start, np.complex64)
    advances = quench.formula.prepared(
        system, lambda step: compiled(matrix_gates(step), system.n_qubits, quench.threads)
    )
    for steps in count():
        yield DenseState(quench, vector, quench.phase(steps))
        vector = next(advances)(vector)


SIMULATOR = Simulator(
    name="qsim",
    states=_states,
    low_rank=True,
    require=lambda quench, *_: require_state_vector(quench.system.n_qubits, "use a smaller system"),
    cost=lambda quench: 1 << quench.system.n_qubits,
    label=engine_name,
    mode_order="auto",
    rounding=2.0**-23,
)
