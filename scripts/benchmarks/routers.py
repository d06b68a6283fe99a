"""Peers that fit a circuit to a chip's working couplers, and ffsim's circuit for Hubbard."""

import ffsim
import numpy as np
from pytket import OpType, passes
from pytket.architecture import Architecture
from pytket.placement import LinePlacement
from pytket.qasm import circuit_from_qasm_str
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.transpiler import CouplingMap

from benchmarks.compilers import Cost, cx_cost
from fermiloom.circuits.chips.chip import Chip
from fermiloom.models.lattice import Lattice

NEGLIGIBLE = 1e-4
"""ffsim may drop hopping amplitudes below this, which is far below the Trotter error."""


def qiskit_routing(
    circuit: QuantumCircuit, chip: Chip, seed: int, layout: list[int] | None = None
) -> Cost:
    """Level 3. Qubits may end anywhere, and diagonal gates before a measurement may go."""
    index = {qubit: k for k, qubit in enumerate(chip.pieces[0])}
    manager = generate_preset_pass_manager(
        3,
        basis_gates=["cx", "u"],
        coupling_map=CouplingMap([(index[a], index[b]) for a in index for b in chip.neighbours[a]]),
        initial_layout=layout and [index[qubit] for qubit in layout],
        seed_transpiler=seed,
    )
    return cx_cost(manager.run(circuit))


def pytket_routing(qasm: str, chip: Chip) -> Cost:
    """Placed and routed, and then optimised in the ways that keep gates on the couplers."""
    circuit = circuit_from_qasm_str(qasm, maxwidth=chip.size)
    architecture = Architecture(list(chip.couplers))
    for step in (
        passes.SynthesiseTket(),
        passes.PlacementPass(LinePlacement(architecture)),
        passes.RoutingPass(architecture),
        passes.DecomposeSwapsToCXs(architecture),
        passes.KAKDecomposition(allow_swaps=False),
        passes.CliffordSimp(allow_swaps=False),
        passes.SynthesiseTket(),
    ):
        step.apply(circuit)
    if circuit.n_2qb_gates() != circuit.n_gates_of_type(OpType.CX):
        raise RuntimeError("pytket left two-qubit gates other than CX")
    return circuit.n_gates_of_type(OpType.CX), circuit.depth_by_type(OpType.CX)


def ffsim_hubbard(lattice: Lattice, u: float, time: float, steps: int) -> QuantumCircuit:
    """Second-order split-operator steps from the Néel state, after ffsim's own passes."""
    n, colours = lattice.n_sites, lattice.two_colouring()
    hops = np.zeros((n, n))
    hops[tuple(np.transpose(lattice.edges))] = -1
    repulsion = np.stack([np.zeros((n, n)), u * np.eye(n)])
    hamiltonian = ffsim.DiagonalCoulombHamiltonian(hops + hops.T, repulsion)
    filled = tuple([site for site in range(n) if colours[site] == spin] for spin in (0, 1))
    circuit = QuantumCircuit(2 * n)
    circuit.append(ffsim.qiskit.PrepareSlaterDeterminantJW(n, filled), circuit.qubits)
    circuit.append(
        ffsim.qiskit.SimulateTrotterDiagCoulombSplitOpJW(
            hamiltonian, time, n_steps=steps, order=1, tol=NEGLIGIBLE
        ),
        circuit.qubits,
    )
    circuit = ffsim.qiskit.PRE_INIT.run(circuit)
    circuit.measure_all()
    return circuit
