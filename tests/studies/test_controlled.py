"""`circuit --controlled` and `--no-measure`."""

import cirq
import numpy as np
import pytest
import sympy
from qiskit import qasm2
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag

import fermiloom
from fermiloom.cli import main
from fermiloom.studies.circuit.study import export

FORMULA = {"time": 0.3, "steps": 2}


@pytest.mark.parametrize(
    "options",
    [
        {"model": "hubbard", "lattice": 2, "mu": 0.7},
        {"model": "h2", "encoding": "bk", "order": 1},
        {"model": "h2", "taper": True},
        {"model": "xyz", "lattice": 3, "hx": 0.4, "hy": 0.2, "order": 4},
        {"model": "spinless", "lattice": "2x2", "flux": 1, "encoding": "aux"},
        {"model": "hubbard", "lattice": 2, "ramp": "u=0:8"},
    ],
)
def test_it_is_the_identity_or_the_evolution_with_its_phase(options):
    plain, built = export(**options, **FORMULA), export(**options, **FORMULA, controlled=True)
    *system, control = cirq.LineQubit.range(built.qubits)
    unitary = plain.to_cirq().unitary(system)
    assert built.control == control.x == plain.qubits
    found = built.to_cirq().unitary([control, *system])
    assert found == pytest.approx(block_diag(np.eye(len(unitary)), unitary), abs=1e-10)
    rotations = sum(gate.angle is not None for gate in plain.unitary.gates)
    assert built.two_qubit_gates <= plain.two_qubit_gates + 2 * rotations


@pytest.mark.parametrize("device", [None, "6"])
def test_a_hadamard_test_gives_the_amplitude_to_return(device):
    options = {"model": "hubbard", "lattice": 2, "initial": "neel", **FORMULA}
    built = export(**options, controlled=True, device=device)
    first = cirq.LineQubit(built.control)
    last = cirq.LineQubit(built.final_layout[-1]) if device else first
    circuit = cirq.Circuit(cirq.H(first)) + built.to_cirq()
    means = cirq.Simulator().simulate_expectation_values(circuit, [cirq.X(last), cirq.Y(last)])
    start = fermiloom.initial_state("hubbard", "neel", lattice=2)
    wanted = start.overlap(fermiloom.evolve(**options, backend="subspace").state)
    assert means[0] + 1j * means[1] == pytest.approx(wanted, abs=1e-5)


def test_the_time_may_be_a_symbol():
    options = {"model": "hubbard", "lattice": 2, "steps": 1, "controlled": True}
    symbolic = fermiloom.circuit(**options, time=sympy.Symbol("s"))
    found = cirq.resolve_parameters(symbolic, {"s": 0.2}).unitary()
    assert found == pytest.approx(fermiloom.circuit(**options, time=0.2).unitary())


def test_qasm_holds_the_relative_phase(tmp_path):
    path = tmp_path / "c.qasm"
    assert main(f"circuit h2 --steps 1 --controlled -o {path}".split()) == 0
    loaded = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    wanted = fermiloom.circuit("h2", steps=1, controlled=True).unitary()
    assert Operator(loaded.reverse_bits()).equiv(wanted)
    assert "controlled by q[4]" in path.read_text()


def test_a_prepared_circuit_can_be_left_open(tmp_path):
    options = {"model": "hubbard", "lattice": 2, "initial": "neel", "mode_order": "natural"}
    assert fermiloom.circuit(**options).has_measurements()
    vector = fermiloom.circuit(**options, no_measure=True).final_state_vector()
    assert vector == pytest.approx(fermiloom.evolve(**options).state.vector(), abs=1e-5)
    path = tmp_path / "open.qasm"
    assert main(f"circuit hubbard --lattice 2 --initial neel --no-measure -o {path}".split()) == 0
    assert "measure" not in path.read_text()
