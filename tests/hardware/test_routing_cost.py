import pytest
from qiskit import QuantumCircuit

import fermiloom
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.hardware.devices import load_device
from fermiloom.hardware.routing_cost import routing_cost, success_chance


def test_success_multiplies_the_calibrated_fidelities():
    device, circuit = load_device("fake_manila"), QuantumCircuit(5, 1)
    circuit.cx(1, 2)
    circuit.cx(1, 2)
    circuit.measure(2, 0)
    known = device.properties()
    expected = (1 - known.gate_error("cx", [1, 2])) ** 2 * (1 - known.readout_error(2))
    assert success_chance(circuit, device) == pytest.approx(expected)


def test_a_last_diagonal_gate_is_paid_for():
    gates = [Gate("CX", (0, 1)), Gate("RZ", (1,), 0.3), Gate("CX", (0, 1))]
    assert routing_cost(Circuit(2, gates), load_device("fake_manila"))[:2] == (2, 2)


def test_a_chain_fits_a_line_and_a_complete_graph_needs_swaps():
    (chain,) = fermiloom.compare("xyz", lattice="5", device="fake_manila").rows
    (dense,) = fermiloom.compare("xyz", lattice="complete:5", device="fake_manila").rows
    assert chain.routed_two_qubit_gates == 3 * 4
    assert dense.routed_two_qubit_gates > 3 * 10
    assert 0 < dense.success < chain.success < 1
