"""Runs on devices use the circuits that were built for the chip, and decode them rightly."""

import cirq
import numpy as np
import pytest
from qiskit_aer.noise import NoiseModel

import fermiloom
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.hardware import devices, jobs
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.calibration import Calibration, QubitData
from fermiloom.hardware.chips import load_chip
from fermiloom.hardware.native import native_success
from fermiloom.hardware.rehearsal import running
from fermiloom.hardware.sampling import sampler_jobs
from fermiloom.studies.circuit.study import export

RING = {"lattice": "4", "periodic": True, "time": 0.6, "steps": 1, "order": 1}


@pytest.fixture
def noiseless(monkeypatch):
    def flawless(device):
        return Calibration((QubitData(np.inf, np.inf, (0, 0)),) * device.num_qubits, {})

    monkeypatch.setattr(NoiseModel, "from_backend", lambda *_, **__: NoiseModel())
    monkeypatch.setattr(running, "calibration_of", flawless)


def couplers_used(circuits):
    return {
        tuple(sorted(circuit.find_bit(qubit).index for qubit in step.qubits))
        for circuit in circuits
        for step in circuit.data
        if len(step.qubits) == 2
    }


@pytest.mark.parametrize(
    ("device", "options"),
    [
        ("fake_manila", RING | {"tomography": True}),
        ("fake_manila", RING | {"encoding": "bk", "steps": 2}),
        ("fake_jakarta", {**RING, "lattice": "2x2", "periodic": False, "encoding": "aux"}),
        ("fake_fractional", RING | {"fractional": True, "v": 2}),
    ],
)
def test_without_noise_a_run_gives_its_formula(noiseless, device, options):
    found = fermiloom.evolve("spinless", backend=device, observe="energy", shots=3000, **options)
    plain = {key: value for key, value in options.items() if key != "tomography"}
    ideal = fermiloom.evolve("spinless", device=device, observe="energy", **plain)
    assert found.scheme == ideal.scheme and found.kept == 1
    assert found.populations == pytest.approx(ideal.populations, abs=0.04)
    assert found.observables["energy"] == pytest.approx(ideal.observables["energy"], abs=0.15)
    if "tomography" in options:
        exact = fermiloom.evolve("spinless", backend="exact", **plain)
        overlap = abs(np.vdot(exact.state.vector(), ideal.state.vector())) ** 2
        assert found.state_fidelity == pytest.approx(overlap, abs=0.02)


def test_success_multiplies_the_calibrated_fidelities():
    chip, cnot = load_chip("fake_manila"), Gate("CX", (1, 2))
    known, circuit = chip.backend.properties(), Circuit(5, [cnot, Gate("SQRT_X", (1,)), cnot])
    errors = [
        *[known.gate_error("cx", [1, 2])] * 2,
        known.gate_error("sx", 1),
        known.readout_error(2),
    ]
    assert native_success(circuit, chip, [2]) == pytest.approx(np.prod(1 - np.array(errors)))


def test_the_circuit_that_runs_is_the_exported_one():
    options = {"lattice": "3x2", "initial": "neel", "steps": 2, "time": 0.4}
    (job,) = fermiloom.evolve("hubbard", backend="fake_guadalupe", dry_run=True, **options).plan
    exported = export("hubbard", device="fake_guadalupe", **options)
    assert 0.95 * exported.two_qubit_gates < job.two_qubit_gates <= exported.two_qubit_gates


@pytest.mark.parametrize("steps", [{"steps": 1}, {"tolerance": 0.2}])
def test_a_rerun_after_recalibration_pays_nothing(service, monkeypatch, steps):
    def run():
        return fermiloom.evolve("xyz", lattice="3", time=0.2, backend="ibm_double", **steps)

    service.interrupted, service.dead = {"job-0"}, [(3, 4), (2, 3)]
    with pytest.raises(KeyboardInterrupt):
        run()
    service.dead = [(0, 1), (1, 2)]
    resumed = run()
    monkeypatch.setattr(devices, "connect", lambda: pytest.fail("stored results need no service"))
    assert np.array_equal(run().populations, resumed.populations)
    assert list(map(couplers_used, service.submitted)) == [{(0, 1), (1, 2)}]


@pytest.mark.filterwarnings("ignore:the chip changed")
def test_batches_from_two_placements_are_pooled_by_mode(service, noiseless, monkeypatch):
    def run():
        options = {"lattice": "3", "initial": "100", "steps": 1, "time": 0.01, "shots": 400}
        return fermiloom.evolve("spinless", backend="ibm_double", **options)

    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 600)
    service.failing, service.dead = {"job-1"}, [(2, 3), (3, 4)]
    with pytest.raises(ValueError, match="1 of 4 jobs"):
        run()
    service.dead = [(0, 1), (1, 2)]
    assert run().raw_populations == pytest.approx(np.array([[1, 0, 0]] * 2), abs=0.01)
    assert len(service.jobs) == 5


def test_a_circuit_that_qiskit_places_keeps_off_dead_couplers(service):
    service.twin, service.dead = "fake_guadalupe", [(1, 4), (8, 9), (12, 15)]
    qubits, backend = cirq.LineQubit.range(7), Backend("ibm_double")
    dense = [cirq.ZZ(a, b) ** 0.3 for a in qubits for b in qubits if a < b]
    circuit = cirq.Circuit(cirq.H.on_each(qubits), dense, cirq.H.on_each(qubits))
    (job,) = sampler_jobs([circuit + cirq.measure(*qubits, key="m")], backend, 1)
    used = couplers_used(job.circuits())
    assert len(used) >= 6 and used.isdisjoint(service.dead)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": "fake_manila", "device": "5"}, "its own chip"),
        ({"backend": "fake_manila", "fractional": True}, "no fractional RZZ"),
        ({"device": "fake_manila", "fractional": True}, "no fractional RZZ"),
        ({"fractional": True}, "name one"),
        ({"backend": "fake_fractional", "fractional": True, "twirling": True}, "cannot twirl"),
    ],
)
def test_options_that_disagree_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve("xyz", lattice="2", time=0.1, steps=1, **options)
