import cirq
import numpy as np
import openfermion as of
import pytest
import sympy
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator, Statevector
from scipy.linalg import expm

import fermiloom
import fermimap
import reference
from fermiloom.states.starts import start_of
from fermiloom.studies.circuit.study import export


@pytest.mark.parametrize("version", [2, 3])
def test_qiskit_loads_the_evolution(version, tmp_path):
    hamiltonian, path = reference.random_hamiltonian(3, 3, seed=1), tmp_path / "c.qasm"
    built = fermiloom.circuit(
        hamiltonian,
        mode_order="natural",
        time=0.1,
        steps=1,
        order=4,
        output=path,
        qasm_version=version,
    )
    exact = expm(-0.1j * reference.matrix(hamiltonian, 3).toarray())
    assert built.unitary() == pytest.approx(exact, abs=1e-5)
    loaded = (qasm2 if version == 2 else qasm3).loads(path.read_text())
    if version == 2:
        loaded.global_phase = float(path.read_text().split("// global phase: ")[1].split()[0])
    assert Operator(loaded.reverse_bits()).data == pytest.approx(built.unitary(), abs=1e-12)


@pytest.mark.parametrize("encoding", fermimap.names())
def test_compare_counts_the_exported_gates(encoding, tmp_path):
    fermiloom.circuit(
        "hubbard", lattice="3x3", encoding=encoding, steps=1, order=1, output=tmp_path / "c"
    )
    loaded = qasm2.load(tmp_path / "c")
    (row,) = fermiloom.compare("hubbard", lattice="3x3", encodings=encoding).rows
    assert loaded.count_ops()["cx"] == loaded.num_nonlocal_gates() == row.two_qubit_gates
    assert loaded.depth(lambda step: len(step.qubits) == 2) == row.two_qubit_depth


@pytest.mark.parametrize("encoding", ["jw", "bk", "aux"])
def test_the_readout_gives_the_users_modes(encoding, tmp_path):
    hamiltonian = reference.hopping(reference.grid(3, 2))
    result = export(
        hamiltonian, encoding=encoding, initial="110100", time=0.4, steps=4, output=tmp_path / "c"
    )
    loaded = qasm2.load(tmp_path / "c")
    assert loaded.count_ops()["measure"] == result.qubits
    state = Statevector(loaded.remove_final_measurements(inplace=False))
    filled = [
        sum(
            share
            for bits, share in state.probabilities_dict(list(row.qubits)).items()
            if (bits.count("1") + row.offset) % 2
        )
        for row in result.readout
    ]
    exact = reference.exact_populations(hamiltonian, [1, 1, 0, 1, 0, 0], 0.4)
    assert filled == pytest.approx(exact, abs=5e-3)
    assert all(f"// {line}\n" in (tmp_path / "c").read_text() for line in result.legend)


def test_only_an_initial_state_brings_a_measurement():
    assert not fermiloom.circuit("xyz", lattice="2").has_measurements()
    built = fermiloom.circuit("spinless", lattice="3", mode_order=[2, 0, 1], initial="100", time=0)
    assert built.tags == ("mode 0 = q[1]", "mode 1 = q[2]", "mode 2 = q[0]")
    assert cirq.Simulator(seed=0).run(built).measurements["m"].tolist() == [[0, 1, 0]]


def test_a_symbol_for_time_gives_a_parameterised_circuit(tmp_path):
    t = sympy.Symbol("t")
    built = fermiloom.circuit("hubbard", lattice="2", time=t, steps=2)
    numeric = fermiloom.circuit("hubbard", lattice="2", time=0.7, steps=2)
    assert cirq.resolve_parameters(built, {t: 0.7}).unitary() == pytest.approx(numeric.unitary())
    with pytest.raises(ValueError, match="depends on t"):
        fermiloom.circuit("hubbard", lattice="2", time=t, steps=1, output=tmp_path / "c.qasm")
    fermiloom.circuit("xyz", lattice="2", time=t, steps=1, order=1, output=tmp_path / "c.svg")
    assert [path.name for path in tmp_path.iterdir()] == ["c.svg"]


def test_the_identity_term_is_kept_as_a_phase():
    built = fermiloom.circuit(of.QubitOperator("", 0.7) + of.QubitOperator("Z0", 0.2))
    assert np.diag(built.unitary()) == pytest.approx(np.exp([-0.9j, -0.5j]))


@pytest.mark.parametrize("initial", ["singlets", "free", "ud0"])
def test_qasm_prepares_a_start_and_evolves_it(initial, tmp_path):
    model, path = fermiloom.hubbard(3, t2=0.3), tmp_path / "c.qasm"
    formula = {"time": 0.01, "steps": 1, "qasm_version": 3}
    fermiloom.circuit(model, mode_order="natural", initial=initial, output=path, **formula)
    loaded = qasm3.loads(path.read_text()).remove_final_measurements(inplace=False)
    hamiltonian = of.get_sparse_operator(model.operator).toarray()
    wanted = expm(-0.01j * hamiltonian) @ start_of(model, initial).vector()
    assert Statevector(loaded.reverse_bits()).data == pytest.approx(wanted, abs=1e-5)


def test_holes_imply_a_start_and_ground_has_no_circuit():
    assert export("hubbard", lattice=3, holes=1, steps=4).initial == "100010"
    with pytest.raises(ValueError, match="start from free"):
        export("hubbard", initial="ground")
