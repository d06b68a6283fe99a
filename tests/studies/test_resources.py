import math

import cirq
import numpy as np
import openfermion as of
import pytest
from scipy.linalg import expm

import fermiloom
from fermiloom import load_model, resources
from fermiloom.circuits.bounds.counts import GateCounter, GateCounts, t_gates_per_rotation
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.studies.circuit.study import export
from reference import matrix

Q = of.QubitOperator
RING = {"lattice": 3, "periodic": True, "flux": 0.9}


def exact(model, time):
    return expm(-1j * time * matrix(model.operator, model.size).toarray())


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("name, options", [("spinless", RING), ("xyz", {"lattice": 3}), ("h2", {})])
def test_the_steps_meet_the_error_and_no_fewer_meet_the_bound(name, options, order):
    model = load_model(name, **options)
    found = resources(model, time=0.7, error=0.03, order=order)
    gates = fermiloom.circuit(model, time=0.7, steps=found.steps, order=order, mode_order="natural")
    assert np.linalg.norm(cirq.unitary(gates) - exact(model, 0.7), 2) <= found.bound <= 0.027
    assert found.bound * found.steps**order > 0.027 * (found.steps - 1) ** order


@pytest.mark.parametrize(
    "name, options",
    [
        ("hubbard", {"lattice": 3}),
        ("hubbard", {"lattice": 2, "encoding": "bk", "taper": True}),
        ("spinless", {"lattice": "3x2", "encoding": "compact", "flux": 0.4}),
        ("spinless", {**RING, "order": 1, "time": 0.3}),
        ("h2", {"time": 5.0}),
        ("hubbard", {"lattice": 3, "device": 6}),
        ("hubbard", {"lattice": 3, "device": "3x2", "order": 1}),
    ],
)
def test_gates_are_those_of_the_whole_circuit(name, options):
    found = resources(name, error=2e-3, **options)
    whole = export(name, steps=found.steps, **options)
    assert found.steps > 36 and not found.estimated
    assert (found.two_qubit_gates, found.rotations) == GateCounts.of(whole.unitary)[:2]
    assert (found.qubits, found.scheme) == (whole.qubits, whole.scheme)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    "name, options",
    [("spinless", {"lattice": "2x2", "flux": 0.8}), ("xyz", {"lattice": "2x2", "hx": 0.3})],
)
def test_a_chip_has_the_bound_of_its_own_order(name, options, order):
    model = load_model(name, **options)
    found = resources(model, time=0.3, error=0.01, order=order, device=4)
    whole = export(model, time=0.3, steps=found.steps, order=order, device=4)
    assert "swap network" in found.scheme and whole.layout == whole.final_layout
    # Where the modes lie on the chip cannot change the eigenvalues.
    phases = [
        np.sort(np.angle(np.linalg.eigvals(u)))
        for u in (cirq.unitary(whole.unitary.to_cirq()), exact(model, 0.3))
    ]
    assert 1e-6 < abs(phases[0] - phases[1]).max() <= found.bound
    final = [
        fermiloom.evolve(model, time=0.3, steps=found.steps, order=order, **how).state
        for how in ({"device": 4, "backend": "subspace"}, {"backend": "exact"})
    ]
    assert final[0].distance(final[1]) <= found.bound


def test_the_encoding_changes_the_gates_alone():
    found = [resources("spinless", lattice="3x3", encoding=name) for name in ("jw", "aux", "bk")]
    assert len({(r.steps, r.bound) for r in found}) == 1
    assert len({r.two_qubit_gates for r in found}) == 3


@pytest.mark.parametrize("operator, time", [(Q("Z0 Z1") + Q("Z1"), 9), (Q("X0") + Q("Z0"), 0)])
def test_an_exact_formula_takes_one_step(operator, time, tmp_path):
    found = resources(operator, time=time, output=tmp_path / "plot.svg")
    assert (found.steps, found.bound) == (1, 0)


def test_t_gates_follow_the_stated_model():
    found = resources("hubbard", lattice=2, error=0.01, synthesis_share=0.5)
    each = (0.01 - found.bound) / found.rotations
    assert found.bound <= 0.005
    assert found.t_gates == found.rotations * math.ceil(3 * math.log2(1 / each))
    turns = [Gate("RZ", (0,), angle) for angle in (0.3, 0.0, -np.pi / 2, 3 * np.pi / 4)]
    assert GateCounts.of(Circuit(1, turns)).t_gates(2**-10) == 30 + 1


@pytest.mark.parametrize("error", [1e-4, 1e-8])
def test_the_price_of_a_rotation_is_that_of_real_synthesis(error):
    from qiskit.quantum_info import Operator
    from qiskit.synthesis import gridsynth_rz

    counts = []
    for angle in np.random.default_rng(0).uniform(0.01, 1, 10):
        gates = gridsynth_rz(angle, 2 * error)  # Its tolerance is twice the operator's distance.
        assert np.linalg.norm(Operator(gates).data - cirq.unitary(cirq.rz(angle)), 2) <= error
        counts.append(sum(gates.count_ops().get(name, 0) for name in ("t", "tdg")))
    assert t_gates_per_rotation(error) == pytest.approx(np.mean(counts), abs=3)


def test_counts_off_a_line_are_marked_and_long_circuits_are_not_built():
    built = []

    def build(steps):
        built.append(steps)
        return Circuit(2, [Gate("CX", (0, 1))] * steps**2)

    counter = GateCounter(build)
    assert counter.is_exact(3) and not counter.is_exact(10**9)
    assert counter.counts(10**9).two_qubit_gates > 10**9 and max(built) < 20


def test_the_result_prints_saves_and_loads(tmp_path):
    found = resources("hubbard", lattice=2, output=tmp_path / "cost.json")
    assert fermiloom.load_result(tmp_path / "cost.json") == found
    assert f"{found.t_gates:,} T gates" in str(found)
    assert list(found.to_pandas()["error"]) == [0.1, 0.01, 1e-3, 1e-4, 1e-5]


def test_a_neighbouring_error_out_of_reach_is_left_out():
    found = resources("xyz", lattice=3, order=1, time=5, error=1e-12)
    assert found.costs[-1].error == 1e-12 and found.bound <= 1e-12


@pytest.mark.parametrize(
    "options, message",
    [
        ({"order": 4}, "no bound for order 4"),
        *(({"error": bad}, "the error must be") for bad in (0, -1, 2, math.nan, "0.1", True)),
        ({"time": math.inf}, "finite"),
        ({"time": 1e200}, "takes over"),
        ({"synthesis_share": 1}, "between 0 and 1"),
        ({"device": 2}, "qubits"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        resources("xyz", lattice=3, **options)
