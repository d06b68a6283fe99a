"""Loading chips, placing lines and ladders on them, routing, and drawing."""

import dataclasses
import json
import math
from itertools import pairwise

import cirq
import networkx as nx
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import InstructionProperties
from scipy.spatial.distance import pdist

from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.drawing import ChipPicture, chip_picture, draw_chip, picture_size
from fermiloom.circuits.chips.fitted import Fitted
from fermiloom.circuits.chips.placement import place_ladder, place_line, success_chance
from fermiloom.circuits.chips.positions import qubit_positions
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.register import encode_model
from fermiloom.hardware.chips import load_chip, require_qubits
from fermiloom.hardware.devices import transpiled
from fermiloom.hardware.qasm import to_qiskit
from fermiloom.hardware.routing import RoutedScheme, routed
from fermiloom.models.load import load_model


def calibrated(graph, seed):
    random = np.random.default_rng(seed)
    return Chip(
        name="test",
        size=len(graph),
        couplers={tuple(sorted(edge)): random.uniform(0.001, 0.03) for edge in graph.edges},
        readout_errors={qubit: random.uniform(0.005, 0.1) for qubit in graph},
    )


def couplers_of(placement):
    ways = [
        (a, *placement.bridges.get((a, b), ()), b)
        for rail in placement.rails
        for a, b in pairwise(rail)
    ]
    rungs = list(zip(*placement.rails)) if len(placement.rails) == 2 else []
    return [pair for way in ways for pair in pairwise(way)] + rungs


def assert_fits(placement, chip, rails, length):
    assert [len(rail) for rail in placement.rails] == [length] * rails
    qubits = [q for part in (*placement.rails, *placement.bridges.values()) for q in part]
    assert len(set(qubits)) == len(qubits)
    assert all(tuple(sorted(pair)) in chip.couplers for pair in couplers_of(placement))


def bridged_links(placement):
    return sorted(
        rail.index(a) for a, _ in placement.bridges for rail in placement.rails if a in rail
    )


@pytest.mark.parametrize(
    ("device", "size", "couplers"),
    [(72, 72, 71), ("12x10", 120, 218), ("complete:6", 6, 15), ("FAKE_MANILA", 5, 4)],
)
def test_devices_by_name(device, size, couplers):
    chip = load_chip(device)
    assert (chip.size, len(chip.couplers)) == (size, couplers)
    assert load_chip(chip) is chip


def test_graphs_and_edge_lists_keep_their_qubit_numbers(tmp_path):
    (tmp_path / "fake_chip.txt").write_text("7 2\n2 4\n")
    for device in tmp_path / "fake_chip.txt", nx.DiGraph([(7, 2), (2, 7), (2, 4)]):
        chip = load_chip(device)
        assert (chip.size, set(chip.couplers), chip.pieces) == (8, {(2, 7), (2, 4)}, [[2, 4, 7]])


def test_a_cirq_device():
    class Square(cirq.Device):
        metadata = cirq.DeviceMetadata(
            cirq.GridQubit.square(2),
            nx.relabel_nodes(nx.grid_2d_graph(2, 2), lambda at: cirq.GridQubit(*at)),
        )

    assert set(load_chip(Square()).couplers) == {(0, 1), (0, 2), (1, 3), (2, 3)}
    with pytest.raises(ValueError, match="does not list its qubits"):
        load_chip(cirq.UNCONSTRAINED_DEVICE)


def test_dead_parts_are_left_out_and_counted():
    backend = GenericBackendV2(6, coupling_map=[[k, k + 1] for k in range(5)], seed=1)
    backend.target.update_instruction_properties("cx", (0, 1), InstructionProperties(error=1.0))
    backend.target.update_instruction_properties("cx", (1, 2), InstructionProperties())
    backend.target.update_instruction_properties("sx", (5,), InstructionProperties(error=1.0))
    chip = load_chip(backend)
    assert chip.dead_couplers == ((0, 1), (1, 2), (4, 5))
    assert set(chip.couplers) == {(2, 3), (3, 4)}
    require_qubits(chip, 3)
    with pytest.raises(ValueError, match=r"needs 4 qubits.* 3 working qubits"):
        require_qubits(chip, 4)


@pytest.mark.parametrize("device", ["boston", "0", 2.5, True, None, "fake_bostn"])
def test_bad_devices_are_refused(device):
    with pytest.raises(ValueError, match="device"):
        load_chip(device)


@pytest.mark.parametrize(
    ("device", "length"),
    [("fake_boston", 120), ("fake_berlin", 72), (512, 512), ("12x10", 120), ("fake_manila", 1)],
)
def test_long_lines(device, length):
    chip = load_chip(device)
    assert_fits(place_line(chip, length), chip, 1, length)


def test_a_line_that_barely_fits_errs_no_more_than_part_of_a_longer_one():
    chip = load_chip("fake_boston")

    def chance(path):
        gates = [Gate("CX", pair) for pair in pairwise(path)] * 30
        return success_chance(Circuit(chip.size, gates), chip, path)

    assert chance(place_line(chip, 120).rails[0]) >= chance(place_line(chip, 121).rails[0][:120])


@given(st.integers(0, 10_000), st.integers(2, 8))
@settings(max_examples=25, deadline=None, derandomize=True)
def test_the_line_is_the_best_of_all_paths(seed, length):
    graph = nx.gnm_random_graph(9, 11, seed=seed)
    chip = calibrated(graph, seed)

    def chance(path):
        gates = [Gate("CX", pair) for pair in pairwise(path)] * 30
        return success_chance(Circuit(9, gates), chip, path)

    paths = [[qubit] for qubit in graph]
    for _ in range(length - 1):
        paths = [[*path, q] for path in paths for q in graph[path[-1]] if q not in path]
    found = place_line(chip, length)
    if paths:
        assert_fits(found, chip, 1, length)
        assert chance(found.rails[0]) == pytest.approx(max(map(chance, paths)))
    else:
        assert found is None


@pytest.mark.parametrize(
    ("device", "length", "most_bridges"),
    [("36x2", 36, 0), ("complete:12", 6, 0), ("12x10", 36, 4), ("fake_berlin", 36, 8), (2, 1, 0)],
)
def test_ladders(device, length, most_bridges):
    chip = load_chip(device)
    ladder = place_ladder(chip, length, [4] * (length - 1))
    assert_fits(ladder, chip, 2, length)
    assert len(ladder.bridges) <= most_bridges
    assert all(b - a > 1 for a, b in pairwise(bridged_links(ladder)))


def test_a_bridge_goes_on_the_lightest_link():
    for light in 2, 3, 4:
        loads = [1 if link == light else 9 for link in range(7)]
        assert bridged_links(place_ladder(load_chip("6x6"), 8, loads)) == [light]


@pytest.mark.parametrize("device", ["fake_boston", 72, "3x3"])
def test_no_ladder(device):
    assert place_ladder(load_chip(device), 4, [1, 1, 1]) is None


def test_success_chance():
    chip = Chip(name="pair", size=2, couplers={(0, 1): 0.1}, readout_errors={0: 0.2, 1: 0.5})
    circuit = Circuit(2, [Gate("CX", (1, 0)), Gate("H", (0,)), Gate("CX", (0, 1))])
    assert success_chance(circuit, chip, [0]) == pytest.approx(0.9 * 0.9 * 0.8)
    assert success_chance(circuit, load_chip(2), [0]) is None


def random_circuit(seed, n_qubits=4, scale=1):
    random, gates = np.random.default_rng(seed), []
    for _ in range(14):
        a, b, c = random.permutation(n_qubits)[:3].tolist()
        gates += [
            Gate(str(random.choice(["CX", "CZ"])), (a, b)),
            Gate(str(random.choice(["RX", "RY", "RZ"])), (b,), scale * random.normal()),
            Gate(str(random.choice(["H", "Y", "S", "S_DAG", "SQRT_X", "SQRT_X_DAG"])), (c,)),
        ]
    return Circuit(n_qubits, gates, scale * 0.3)


def assert_same(found, circuit, chip, values=None):
    """On every input, with the spare qubits at 0 before and after."""

    def unitary(of):
        return cirq.resolve_parameters(of.to_cirq(), values).unitary()

    def indices(layout):
        bits = np.indices([2] * len(layout)).reshape(len(layout), -1)
        return (1 << (chip.size - 1 - np.array(layout))) @ bits

    block = unitary(found.circuit)[np.ix_(indices(found.final_layout), indices(found.layout))]
    np.testing.assert_allclose(block, unitary(circuit), atol=1e-10)
    pairs = [gate for gate in found.circuit.gates if len(gate.qubits) == 2]
    assert all(gate.name == "CX" and tuple(sorted(gate.qubits)) in chip.couplers for gate in pairs)


@pytest.mark.parametrize("effort", [1, 3])
@pytest.mark.parametrize(
    "options", [{}, {"measured": True}, {"layout": (6, 1, 3, 4)}, {"final_layout": (6, 1, 3, 4)}]
)
def test_routing_keeps_the_unitary(effort, options):
    graph = nx.path_graph(7)
    graph.remove_edge(0, 1)
    chip, circuit = calibrated(graph, 0), random_circuit(effort)
    found = routed(circuit, chip, 0, effort=effort, **options)
    assert_same(found, circuit, chip)
    assert all(getattr(found, key) == value for key, value in options.items() if "layout" in key)


@pytest.mark.parametrize("seed", range(3))
def test_routing_is_no_dearer_than_qiskit_on_the_device_itself(seed):
    chip, circuit = load_chip("fake_jakarta"), random_circuit(seed, 5)
    plain = to_qiskit(circuit.to_cirq(), 5)
    plain.measure_all()
    found = routed(circuit, chip, seed, measured=True)
    assert_same(found, circuit, chip)
    assert found.circuit.two_qubit_gates <= transpiled(plain, chip.backend, seed).count_ops()["cx"]


def test_the_quick_routing_of_large_circuits(monkeypatch):
    monkeypatch.setattr("fermiloom.hardware.routing._LARGE", 0)
    chip, circuit = calibrated(nx.path_graph(6), 1), random_circuit(2)
    assert_same(routed(circuit, chip, effort=1, measured=True), circuit, chip)


@pytest.mark.parametrize("scale", [1e-4, 1e-6])
def test_routing_keeps_faint_rotations(scale):
    chip, circuit = load_chip("fake_manila"), random_circuit(3, scale=scale)
    assert_same(routed(circuit, chip), circuit, chip)


def test_routing_keeps_symbols():
    chip, circuit = load_chip(5), random_circuit(5, scale=sympy.Symbol("t") ** 2)
    assert_same(routed(circuit, chip), circuit, chip, {"t": 0.7})


def test_a_bad_layout_is_refused():
    with pytest.raises(ValueError, match="4 connected working qubits"):
        routed(random_circuit(0), load_chip(5), layout=(0, 1, 1, 2))


@pytest.mark.parametrize("steps", [0, 1, None])
def test_the_routed_scheme(steps):
    system, chip = encode_model(load_model("hubbard", lattice="2"), "jw", "auto"), load_chip(5)
    formula = Formula(0.6, 2)
    fitted = RoutedScheme(system, chip).fitted(formula, None, steps=steps, measured=False)
    assert_same(fitted, Circuit(4, []) if steps == 0 else formula.circuit(system, steps), chip)


@pytest.mark.parametrize("device", ["fake_boston", "fake_berlin", "12x10", 72, "shuffled"])
def test_chips_look_like_themselves(device):
    if device == "shuffled":
        device = nx.relabel_nodes(nx.grid_2d_graph(5, 4), lambda at: 7 * (4 * at[0] + at[1]) % 20)
    chip = load_chip(device)
    points = qubit_positions(chip)
    assert pdist(points).min() > 0.85
    for a, b in chip.couplers:
        assert math.dist(points[a], points[b]) == pytest.approx(1, abs=0.15)


def test_a_picture_survives_json_and_shows_every_part():
    chip = load_chip("fake_berlin")
    ladder = place_ladder(chip, 36, [4] * 35)
    layout = ladder.rails[0] + ladder.rails[1]
    circuit = Circuit(chip.size, [Gate("CX", pair) for pair in couplers_of(ladder)])
    labels = [f"${k}$" for k in range(72)]
    picture = chip_picture(chip, Fitted(circuit, layout, None, layout), labels)
    picture = ChipPicture(**json.loads(json.dumps(dataclasses.asdict(picture))))
    axes = Figure(figsize=picture_size(picture)).subplots()
    draw_chip(axes, picture)
    drawn = {text.get_text(): list(text.get_position()) for text in axes.texts}
    assert drawn == {label: picture.positions[q] for label, q in zip(labels, layout)}
    legend = {text.get_text() for text in axes.get_legend().texts}
    assert {"Spare qubit", "Dead coupler", "Coupler in use"} <= legend
