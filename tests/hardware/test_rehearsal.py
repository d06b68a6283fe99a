"""Rehearsal against Aer's density matrix, and its two engines against each other."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel
from qiskit_aer.noise.device import basic_device_gate_errors
from scipy.stats import chi2

from fermiloom import hubbard
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.hardware.calibration import calibration_of
from fermiloom.hardware.chips import load_chip
from fermiloom.hardware.devices import load_device
from fermiloom.hardware.fitting import fit
from fermiloom.hardware.native import translated
from fermiloom.hardware.rehearsal import channels, engines, rehearse
from fermiloom.hardware.rehearsal.parts import parts_of
from fermiloom.states.starts import start_of

device_of = cache(load_device)
DEVICES = ["fake_manila", "fake_fractional", "fake_torino", "fake_brisbane"]


def scrambled(device, width, layers, seed, *, clifford=False):
    """Every gate that the device has, at random, on its first qubits; one is left unread."""
    random, target = np.random.default_rng(seed), device.target
    names = ("cx", "cz", "ecr", "rzz", "rx", "rz", "sx", "x")
    gates = [(n, on) for n in names if n in target for on in sorted(target[n]) if max(on) < width]
    circuit = QuantumCircuit(device.num_qubits, width - 1)
    for _ in range(layers):
        for k in random.permutation(len(gates)):
            name, on = gates[k]
            quarters = random.integers(4) if clifford or random.random() < 0.3 else random.random()
            getattr(circuit, name)(*[quarters * np.pi / 2] * name.startswith("r"), *on)
        circuit.delay(1600, random.integers(width))
    circuit.measure(random.permutation(width)[1:].tolist(), range(width - 1))
    return circuit


def chain(device, length, layers):
    """Entangling layers along a path of the device."""
    import networkx as nx

    graph = nx.Graph([on for on, known in device.target["cz"].items() if known.error < 0.1])
    path = max(nx.single_source_shortest_path(graph, 0).values(), key=len)[:length]
    circuit = QuantumCircuit(device.num_qubits, length)
    for _ in range(layers):
        for qubit in path:
            circuit.sx(qubit)
            circuit.rz(0.3, qubit)
            circuit.sx(qubit)
        for a, b in zip(path, path[1:]):
            circuit.cz(a, b)
    circuit.measure(path, range(length))
    return circuit


def chi_square(rows, chances):
    expected = len(rows) * chances
    found = np.bincount(rows @ (1 << np.arange(rows.shape[1]))[::-1], minlength=len(chances))
    return np.sum((found - expected) ** 2 / expected)


def aers_noise(device, part):
    """Of a large chip, only the gates in use: Aer takes many seconds over all of them."""
    if device.num_qubits < 10:
        return NoiseModel.from_backend(device)
    whole, noise = device.target, NoiseModel()
    used = Target(num_qubits=whole.num_qubits, qubit_properties=whole.qubit_properties)
    for name in {step.name for step in part.steps}:
        known = {on: gate for on, gate in whole[name].items() if set(on) <= set(part.qubits)}
        used.add_instruction(whole.operation_from_name(name), known)
    for name, on, error in basic_device_gate_errors(target=used):
        noise.add_quantum_error(error, name, on)
    return noise


def aers_chances(circuit, device, part):
    saved = circuit.remove_final_measurements(inplace=False)
    saved.save_probabilities(list(part.read)[::-1])
    aer = AerSimulator(method="density_matrix", noise_model=aers_noise(device, part))
    return aer.run(saved, shots=1).result().data()["probabilities"]


@pytest.mark.parametrize("name", ["fake_manila", "fake_fractional", "fake_casablanca"])
def test_the_density_matrix_is_aers(name):
    device = device_of(name)
    circuit = scrambled(device, 4, 3, seed=1)
    (part,) = parts_of(circuit, device.target)
    found = channels.exact_chances(part, calibration_of(device), False)
    assert found == pytest.approx(aers_chances(circuit, device, part), abs=1e-8)


@pytest.mark.parametrize(("name", "share"), [("fake_torino", 0.1), ("fake_fractional", 0.15)])
def test_trajectories_of_a_quench_agree_with_aer(name, share):
    """To a share of what noise does. Twirling drops the drift to 0, which the older chip feels."""
    device, model, formula = device_of(name), hubbard(2), Formula(2.0, 6)
    chip, calibration = load_chip(device), calibration_of(device)
    scheme = fit(encode_model(model), chip, formula)
    fitted = scheme.fitted(formula, start_of(model, None), measured=True)
    circuit = translated(fitted.circuit, chip, fitted.final_layout)
    (part,) = parts_of(circuit, device.target)
    rows = engines.trajectories(part, calibration, 200_000).draw(np.random.default_rng(0))
    found = np.bincount(rows @ [8, 4, 2, 1], minlength=16) / len(rows)
    flawless = channels.exact_chances(part, replace(calibration, gates={}), False)
    expected = aers_chances(circuit, device, part)
    assert abs(found - expected).sum() < share * abs(flawless - expected).sum()


@pytest.mark.parametrize("clifford", [False, True])
@pytest.mark.parametrize("name", DEVICES)
def test_trajectories_sample_the_twirled_density_matrix(name, clifford, monkeypatch):
    device, relaxation = device_of(name), channels._relaxation
    calibration = calibration_of.__wrapped__(device)
    monkeypatch.setattr(channels, "_relaxation", lambda *a: np.diag(np.diag(relaxation(*a))))
    (part,) = parts_of(scrambled(device, 5, 4, seed=2, clifford=clifford), device.target)
    rows = engines.trajectories(part, calibration, 200_000).draw(np.random.default_rng(0))
    assert chi_square(rows, channels.exact_chances(part, calibration, False)) < chi2.isf(1e-4, 15)


def test_the_engines_agree_and_scatter_as_shot_noise():
    device = device_of("fake_torino")
    calibration = calibration_of(device)
    (part,) = parts_of(chain(device, 4, 8), device.target)
    chances = channels.exact_chances(part, calibration, False)
    ones = chances.reshape(2, -1).sum(axis=1)[1]
    engine = engines.trajectories(part, calibration, 1000)
    means = [engine.draw(np.random.default_rng(seed))[:, 0].mean() for seed in range(150)]
    scores = (np.array(means) - ones) / np.sqrt(ones * (1 - ones) / 1000)
    assert abs(scores.mean()) < 3.5 / np.sqrt(150)
    assert chi2.ppf(1e-3, 150) < np.sum(scores**2) < chi2.isf(1e-3, 150)


def test_the_engine_follows_the_size_and_the_counts_ignore_threads(monkeypatch):
    device = device_of("fake_torino")
    assert rehearse([chain(device, 6, 2)], device, 10, 0).noise_model == "density matrix"
    runs = []
    for threads in "12":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        runs.append(rehearse([chain(device, 13, 2)] * 2, device, 300, 5))
    assert runs[0] == runs[1]
    assert runs[0].noise_model == "Pauli trajectories"
    assert runs[0].counts[0] != runs[0].counts[1]
    assert [sum(counts.values()) for counts in runs[0].counts] == [300, 300]


@pytest.mark.parametrize("twirling", [False, True])
def test_a_whole_chip_is_read_with_its_own_flips(twirling):
    device, shots = device_of("fake_torino"), 4000
    circuit = QuantumCircuit(133, 133)
    circuit.x(range(0, 133, 3))
    circuit.measure(range(133), range(133))
    (counts,) = rehearse([circuit], device, shots, 3, twirling=twirling).counts
    ones = np.average([list(map(int, s)) for s in counts], axis=0, weights=list(counts.values()))
    properties = device.properties()
    for qubit, share in enumerate(ones):
        known = properties.qubit_property(qubit)
        up, down = known["prob_meas1_prep0"][0], known["prob_meas0_prep1"][0]
        up, down = [(up + down) / 2] * 2 if twirling else (up, down)
        lost = device.target["x"][qubit,].error
        expected = up if qubit % 3 else (1 - lost) * (1 - down) + lost * up
        assert abs(share - expected) < 4.5 * np.sqrt(expected * (1 - expected) / shots) + 1e-3


def test_registers_are_joined_with_bit_zero_on_the_left():
    circuit = QuantumCircuit(QuantumRegister(5), ClassicalRegister(1), ClassicalRegister(3))
    circuit.x(4)
    circuit.measure([4, 0, 1], [0, 1, 3])
    (counts,) = rehearse([circuit], device_of("fake_manila"), 200, 0).counts
    assert max(counts, key=counts.get) == "1000"


def test_twirling_removes_the_drift_to_zero_of_two_qubit_gates():
    device, circuit = device_of("fake_manila"), QuantumCircuit(5, 2)
    for _ in range(1000):
        circuit.cx(0, 1)
    circuit.measure([0, 1], [0, 1])
    (part,) = parts_of(circuit, device.target)
    plain, twirled = (channels.exact_chances(part, calibration_of(device), t) for t in (0, 1))
    assert plain[0] > 0.35
    assert twirled == pytest.approx(0.25, abs=0.01)


def test_decoupling_schedules_idle_time_and_refocuses_decay():
    device, circuit = device_of("fake_manila"), QuantumCircuit(5, 1)
    circuit.x(0)
    circuit.barrier()
    for _ in range(300):
        circuit.cx(3, 4)
    circuit.barrier()
    circuit.measure(0, 0)
    plain, padded = (
        rehearse([circuit], device, 20_000, 0, dynamical_decoupling=on).counts[0]["1"] / 20_000
        for on in (False, True)
    )
    qubit, wait = calibration_of(device).qubits[0], 300 * device.target["cx"][3, 4].duration
    kept, (up, down) = (1 + np.exp(-wait / qubit.t1)) / 2, qubit.flips
    assert plain == pytest.approx(1 - down, abs=0.01)
    assert padded == pytest.approx(kept * (1 - down) + (1 - kept) * up, abs=0.015)


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda c: c.h(0), "cannot rehearse h"),
        (lambda c: c.reset(0), "cannot rehearse reset"),
        (lambda c: c.measure(0, 0), "at most once"),
        (lambda c: c.cx(0, 4), "has no cx"),
        (lambda c: c.rz(Parameter("t"), 0), "symbols"),
    ],
)
def test_what_the_device_cannot_run_is_refused(add, message):
    circuit = QuantumCircuit(5, 1)
    add(circuit)
    circuit.measure(0, 0)
    with pytest.raises(ValueError, match=message):
        rehearse([circuit], device_of("fake_manila"), 10, 0)


def test_what_would_not_fit_or_finish_is_refused():
    device = device_of("fake_fez")
    with pytest.raises(ValueError, match=r"simulating 30 qubits needs .* dry run"):
        rehearse([chain(device, 30, 1)], device, 10, 0)
    with pytest.raises(ValueError, match="hours of one core"):
        rehearse([chain(device, 18, 20)], device, 10**6, 0)


def test_the_calibration_converts_infidelity_and_twirls_idling():
    from qiskit.quantum_info import Chi, SuperOp, average_gate_fidelity
    from qiskit_aer.noise import pauli_error, thermal_relaxation_error

    device = device_of("fake_manila")
    calibration = calibration_of(device)
    for data, name, on in (
        (calibration.two_qubit(1, 0), "cx", (0, 1)),
        (calibration.one_qubit(2), "sx", (2,)),
    ):
        error = pauli_error([("X" * len(on), data.fault), ("I" * len(on), 1 - data.fault)])
        assert 1 - average_gate_fidelity(error) == pytest.approx(device.target[name][on].error)
    decay = thermal_relaxation_error(*calibration.qubits[2][:2], 2e-5)
    assert calibration.idle(2, 2e-5) == pytest.approx(np.diag(Chi(SuperOp(decay)).data)[1:] / 2)
    with pytest.raises(ValueError, match="no coupler"):
        calibration.two_qubit(0, 4)
