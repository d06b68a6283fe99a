"""`device` on circuit, compare, evolve and in plans."""

import math

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Statevector

import fermiloom
from fermiloom.circuits.fractional import with_rzz
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.studies.circuit.study import export

QUENCH = {"lattice": "2x2", "initial": "neel", "time": 0.3, "steps": 3}


@pytest.mark.parametrize(
    "options",
    [
        {"device": "10", "order": 1},
        {"device": "5x2", "fractional": True},
        {"device": "3x3", "encoding": "bk", "fractional": True, "qasm_version": 3},
    ],
)
def test_the_qasm_read_by_its_readout_gives_the_simulated_populations(options, tmp_path):
    result = export("hubbard", output=tmp_path / "a.qasm", **QUENCH, **options)
    loaded = (qasm3 if "qasm_version" in options else qasm2).load(tmp_path / "a.qasm")
    reads = [
        (loaded.find_bit(step.qubits[0]).index, loaded.find_bit(step.clbits[0]).index)
        for step in loaded.get_instructions("measure")
    ]
    assert reads == [(qubit, qubit) for qubit in sorted(result.final_layout)]
    assert (loaded.num_qubits, loaded.num_clbits) == (result.device_qubits,) * 2
    assert loaded.num_nonlocal_gates() == result.two_qubit_gates
    chances = Statevector(loaded.remove_final_measurements(inplace=False)).probabilities()
    bits = np.arange(len(chances))[:, None] >> np.arange(loaded.num_qubits) & 1
    found = [chances @ ((bits[:, r.qubits].sum(axis=1) + r.offset) % 2) for r in result.readout]
    options = {key: value for key, value in options.items() if key != "qasm_version"}
    ideal = fermiloom.evolve("hubbard", backend="subspace", **QUENCH, **options)
    assert found == pytest.approx(ideal.populations[-1], abs=1e-6)


def test_the_cirq_circuit_holds_only_the_qubits_in_use():
    result = export("xyz", lattice="3", initial="neel", device="fake_guadalupe")
    assert {qubit.x for qubit in result.to_cirq().all_qubits()} == set(result.layout)
    assert 0 < result.success < 1


def test_results_with_a_device_draw_and_load(tmp_path):
    for result in export("hubbard", device="8", **QUENCH), fermiloom.compare("xyz", device="9"):
        for name in "a.png", "a.csv", "a.json":
            result.save(tmp_path / name)
        loaded = fermiloom.load_result(tmp_path / "a.json")
        assert (loaded.device, type(loaded)) == (result.device, type(result))


def test_a_lone_zz_rotation_costs_one_gate():
    ising = {"lattice": "5", "jx": 0, "jy": 0, "hx": 1, "steps": 1, "order": 1, "time": 0.1}
    assert export("xyz", device="5", **ising).two_qubit_gates == 8
    assert export("xyz", device="5", fractional=True, **ising).two_qubit_gates == 4


@given(st.lists(st.tuples(st.permutations(range(3)), st.floats(-7, 7), st.booleans()), max_size=5))
def test_rzz_keeps_the_unitary_and_its_range(rotations):
    gates = []
    for (a, b, _), angle, turned in rotations:
        gates += [Gate("CX", (a, b)), Gate("RZ", (b,), angle), Gate("CX", (a, b))]
        gates += [Gate("H", (a,)), Gate("SQRT_X", (b,))] * turned
    before = Circuit(3, gates, 0.2)
    after = with_rzz(before)
    assert cirq.unitary(after.to_cirq()) == pytest.approx(cirq.unitary(before.to_cirq()), abs=1e-11)
    assert all(0 < gate.angle <= math.pi / 2 for gate in after.gates if gate.name == "RZZ")
    assert after.two_qubit_gates <= before.two_qubit_gates


@pytest.mark.parametrize("initial", ["neel", "singlets"])
def test_compare_counts_the_experiment_that_circuit_exports(initial):
    work = {"lattice": "2x2", "initial": initial, "steps": 2, "order": 2}
    (row,) = fermiloom.compare("hubbard", encodings="jw", device="8", **work).rows
    assert row.two_qubit_gates == export("hubbard", time=0.1, **work).two_qubit_gates
    assert row.routed_two_qubit_gates == export("hubbard", device="8", **work).two_qubit_gates


def test_compare_ranks_by_the_routed_cost_and_keeps_what_does_not_fit():
    result = fermiloom.compare("spinless", lattice="3x2", encodings="bk,aux,jw", device="6")
    dense, wide, plain = result.rows
    assert (wide.routed_two_qubit_gates, wide.note) == (None, "the device has only 6 qubits")
    assert plain.routed_two_qubit_gates < dense.routed_two_qubit_gates
    assert result.ranking == (plain.encoding, dense.encoding)
    assert result.best.routed_two_qubit_gates == (plain.encoding,)
    assert "Best on 6: jordan-wigner" in str(result)


def test_a_chain_fits_a_line_and_a_complete_graph_needs_swaps():
    (chain,) = fermiloom.compare("xyz", lattice="5", device="fake_manila").rows
    (dense,) = fermiloom.compare("xyz", lattice="complete:5", device="fake_manila").rows
    assert chain.routed_two_qubit_gates == 3 * 4 < dense.routed_two_qubit_gates
    assert 0 < dense.success < chain.success < 1


def test_a_tolerance_holds_for_the_chips_formula():
    work = {"lattice": "2x2", "time": 0.5, "order": 1}
    found = fermiloom.evolve("hubbard", device="8", backend="subspace", tolerance=0.02, **work)
    exact = fermiloom.evolve("hubbard", backend="exact", steps=1, **work)
    assert (
        np.linalg.norm(found.state.vector() - exact.state.vector()) <= found.trotter_error <= 0.02
    )


def test_a_plan_takes_any_device(tmp_path):
    (tmp_path / "chip.txt").write_text("0 1\n1 2\n2 3\n")
    lines = 'command = "compare"\nmodel = "xyz"\nlattice = 3\n[vary]\n'
    (tmp_path / "plan.toml").write_text(lines + 'device = [4, "2x2", "fake_manila", "chip.txt"]')
    table = fermiloom.sweep(tmp_path / "plan.toml", output=tmp_path / "out").to_pandas()
    assert list(table["routed_two_qubit_gates"]) == [6] * 4
