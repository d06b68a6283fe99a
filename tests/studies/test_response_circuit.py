"""The circuit in which an ancilla measures one correlation."""

import numpy as np
import openfermion as of
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Statevector
from scipy.linalg import expm

from fermiloom import hubbard, load_result, response, spinless, xyz
from lehmann import Lehmann


def test_a_pair_is_the_anticommutator():
    model = spinless(3, periodic=True, flux=0.8, v=1)
    exact = Lehmann(model, 2)
    first, last = (of.get_sparse_operator(of.FermionOperator(t), 3).toarray() for t in ("0^", "2"))
    step = expm(-1.3j * exact.matrix.toarray())
    late, (ground,) = step.conj().T @ last @ step, exact.grounds.T
    result = response(model, pair=(2, 0), time=1.3, electrons=2, backend="exact")
    assert result.correlations[0, -1] == pytest.approx(
        ground.conj() @ (late @ first + first @ late) @ ground
    )


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (hubbard(2), {"pair": "2,0"}),
        (hubbard(3, periodic=True, flux=1), {"pair": "1,5", "encoding": "bk", "order": 1}),
        (hubbard(3, mu=[0, 1, 0]), {"pair": "4,2", "encoding": "parity"}),
        (hubbard(4, u=0), {"pair": "6,0", "backend": "gaussian"}),
        (hubbard(2), {"pair": "3,0", "kind": "spin", "encoding": "superfast"}),
        (xyz(3, hx=0.4, hz=0.2), {"pair": "0,2"}),
    ],
)
def test_the_exported_circuit_gives_the_simulator_s_value(model, options, tmp_path):
    path, means = tmp_path / "one.qasm", []
    for part in "real", "imaginary":
        result = response(model, time=0.9, steps=6, part=part, output=path, **options)
        loaded = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        ((ancilla,),) = (step.qubits for step in loaded.get_instructions("measure"))
        state = Statevector(loaded.remove_final_measurements(inplace=False))
        means.append(state.probabilities([loaded.find_bit(ancilla).index]) @ [1, -1])
    assert complex(*means) == pytest.approx(result.correlations[0, -1], abs=1e-8)
    assert abs(complex(*means)) > 0.02 and f"{means[1]:z.6f}" in path.read_text()


def test_the_ancilla_controls_the_two_strings_alone(tmp_path):
    result = response(hubbard(2), kind="charge", steps=8, output=tmp_path / "one.qasm")
    pairs = [gate.qubits for gate in result.circuit.gates if len(gate.qubits) == 2]
    assert sum(4 in pair for pair in pairs) == 2
    assert len(pairs) == result.two_qubit_gates > 8 * 4


def test_a_fake_device_follows_the_simulator_within_its_noise(tmp_path):
    options = {"pair": (1, 0), "time": 0.9, "steps": 3, "electrons": 1}
    result = response(spinless(2), backend="fake_manila", shots=2000, **options)
    assert np.allclose(result.reference, response(spinless(2), **options).correlations)
    assert abs(result.reference).max() > 0.7 and result.simulated and "(simulated)" in str(result)
    assert abs(result.correlations - result.reference).max() < 0.2
    errors = result.correlation_errors.view(float)
    assert 0.5 < errors.min() * 2000**0.5 < errors.max() * 2000**0.5 < 1.6
    result.save(tmp_path / "run.json")
    loaded = load_result(tmp_path / "run.json")
    assert str(loaded) == str(result) and len(loaded.plot().axes[0].containers) == 2
    with pytest.raises(ValueError, match="no circuit"):
        loaded.save(tmp_path / "run.qasm")
