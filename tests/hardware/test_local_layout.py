import math
from dataclasses import replace

import cirq
import numpy as np
import pytest
import stim
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from fermiloom.circuits.chips.local.timeline import Move, Timeline
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.preparation.encoder import placed
from fermiloom.circuits.register import encode_model
from fermiloom.hardware.chips import load_chip
from fermiloom.hardware.local_layout import local_scheme
from fermiloom.hardware.routing import RoutedScheme
from fermiloom.models.load import load_model
from fermiloom.states.starts import start_of

LETTERS = "IXZY"


def problem(name, lattice, encoding, initial="neel", **options):
    model = load_model(name, lattice=lattice, **options)
    start = start_of(model, initial)
    return encode_model(model, encoding, "auto", initial=start), start


def assert_on_couplers(circuit, chip):
    for gate in circuit.gates:
        assert set(gate.qubits) <= chip.readout_errors.keys()
        assert len(gate.qubits) == 1 or tuple(sorted(gate.qubits)) in chip.couplers


def on_chip(vector, layout, size):
    spare = sorted(set(range(size)).difference(layout))
    padded = np.kron(vector, np.eye(1, 2 ** len(spare))[0]).reshape((2,) * size)
    return np.moveaxis(padded, range(size), [*layout, *spare]).ravel()


def run(circuit, vector=0):
    final = circuit.to_cirq().final_state_vector
    return final(initial_state=vector, dtype=np.complex128)


@pytest.mark.parametrize(
    ("case", "options", "device", "formula"),
    [
        (("spinless", "3x3", "compact"), {}, "4x3", Formula(0.7, 2, 2)),
        (("spinless", "3x2", "auxiliary"), {}, "4x3", Formula(0.7, 2, 1)),
        (("spinless", "3x2", "auxiliary"), {"set": "flux=0.13"}, "11", Formula(0.7, 1, 4)),
        (("spinless", "3x2", "compact"), {"set": "t2=0.3"}, "3x3", Formula(0.7, 1, 2)),
        (("spinless", "3x2", "superfast"), {}, "3x3", Formula(0.7, 1, 2, commutator=True)),
        (("hubbard", "2x2", "auxiliary"), {}, "7x2", Formula(0.7, 1, 2)),
    ],
)
def test_any_state_evolves_as_without_a_chip(case, options, device, formula):
    (system, _), chip = problem(*case, **options), load_chip(device)
    fitted = local_scheme(system, chip, 1).fitted(formula, None, measured=False)
    assert_on_couplers(fitted.circuit, chip)
    vector = cirq.testing.random_superposition(2**system.n_qubits, random_state=0)
    found = run(fitted.circuit, on_chip(vector, fitted.layout, chip.size))
    expected = on_chip(run(formula.circuit(system), vector), fitted.final_layout, chip.size)
    np.testing.assert_allclose(found, expected, atol=1e-11)


@pytest.mark.parametrize("steps", [0, 1, None])
def test_the_start_is_prepared_and_the_first_steps_run(steps):
    (system, start), chip = problem("spinless", "3x2", "auxiliary"), load_chip("4x3")
    formula = Formula(0.9, 2, 2)
    fitted = local_scheme(system, chip).fitted(formula, start, steps=steps, measured=False)
    expected = run(preparation(system, start))
    if steps != 0:
        expected = run(formula.circuit(system, steps), expected)
    expected = on_chip(expected, fitted.final_layout, chip.size)
    np.testing.assert_allclose(run(fitted.circuit), expected, atol=1e-11)


def test_a_symbolic_time_gives_the_same_circuit():
    (system, _), t = problem("spinless", "3x2", "compact"), sympy.Symbol("t")
    scheme = local_scheme(system, load_chip("3x3"))
    symbolic, numeric = (
        scheme.fitted(Formula(time, 1, 2), None, measured=False).circuit for time in (t, 0.3)
    )
    gates = [
        g if g.angle is None else g._replace(angle=float(g.angle.subs(t, 0.3)))
        for g in symbolic.gates
    ]
    resolved = Circuit(9, gates, float(symbolic.phase.subs(t, 0.3)))
    vector = cirq.testing.random_superposition(2**9, random_state=0)
    np.testing.assert_allclose(run(resolved, vector), run(numeric, vector), atol=1e-11)


def quarter_turns(product, angle):
    turns = angle / (math.pi / 2)
    assert turns == pytest.approx(round(turns))
    return [f"SPP {product}"] * (round(turns) % 4)


def stim_lines(gates):
    for name, qubits, angle in gates:
        if angle is None:
            yield f"{name} {' '.join(map(str, qubits))}"
        else:
            yield from quarter_turns(f"{name[1]}{qubits[0]}", angle)


def formula_lines(system, formula, layout):
    for layer, duration in formula.cycle(system)[0] * formula.steps:
        for block in layer.blocks:
            for string, coefficient in zip(block.strings.lists(), block.coefficients):
                product = "*".join(f"{LETTERS[f & 3]}{layout[f >> 2]}" for f in string)
                yield from quarter_turns(product, 2 * coefficient * duration)


def stabilizers(size, *parts):
    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(size)
    simulator.do(stim.Circuit("\n".join(line for part in parts for line in part)))
    return simulator.canonical_stabilizers()


@pytest.mark.parametrize(
    ("case", "couplings", "device", "formula"),
    [
        (("hubbard", "6x6", "compact"), "U=2", "fake_berlin", Formula(3 * math.pi, 3, 2)),
        (("hubbard", "5x5", "auxiliary"), "U=2", "12x10", Formula(math.pi, 2, 1)),
        (("spinless", "6x6", "auxiliary"), "V=2", "fake_miami", Formula(math.pi, 1, 2)),
        (("spinless", "5x5", "compact"), "V=2", "fake_boston", Formula(1.5 * math.pi, 3, 1)),
    ],
)
def test_full_size_at_clifford_angles(case, couplings, device, formula):
    (system, start), chip = problem(*case, set=couplings), load_chip(device)
    scheme, size = local_scheme(system, chip), chip.size + system.n_qubits

    def bell_pairs(layout):
        return [f"H {chip.size + k}\nCX {chip.size + k} {qubit}" for k, qubit in enumerate(layout)]

    bare = scheme.fitted(formula, None, measured=False)
    end = bare.final_layout
    found = stabilizers(size, bell_pairs(bare.layout), stim_lines(bare.circuit.gates))
    assert found == stabilizers(size, bell_pairs(end), formula_lines(system, formula, end))

    whole = scheme.fitted(formula, start, measured=False)
    assert_on_couplers(whole.circuit, chip)
    end = whole.final_layout
    opening = stim_lines(placed(preparation(system, start).gates, end))
    expected = stabilizers(size, opening, formula_lines(system, formula, end))
    assert stabilizers(size, stim_lines(whole.circuit.gates)) == expected


@pytest.mark.parametrize("encoding", ["compact", "auxiliary"])
def test_it_is_cheaper_than_routing(encoding):
    (system, start), chip = problem("hubbard", "4x4", encoding), load_chip("12x10")
    ours, theirs = (
        scheme.fitted(Formula(1.0, 3, 2), start, measured=True).circuit
        for scheme in (local_scheme(system, chip), RoutedScheme(system, chip))
    )
    assert ours.two_qubit_gates < 0.8 * theirs.two_qubit_gates
    assert ours.two_qubit_depth < 0.6 * theirs.two_qubit_depth


def test_the_seed_fixes_the_circuit_and_the_name_does_not_matter():
    (system, start), chip = problem("spinless", "3x3", "compact"), load_chip("5x4")
    renamed = replace(system, encoding=replace(system.encoding, name="mine"))
    first, second = (
        local_scheme(s, chip, 5).fitted(Formula(), start, measured=True) for s in (system, renamed)
    )
    assert first.circuit == second.circuit


@pytest.mark.parametrize(
    ("case", "device"),
    [
        (("hubbard", "3x3", "jordan-wigner"), "12x10"),
        (("xyz", "3x3", None), "12x10"),
        (("hubbard", "6x6", "auxiliary"), "12x10"),
        (("spinless", "complete:8", "superfast", "11000000"), "12x10"),
    ],
)
def test_it_declines_what_it_does_not_suit(case, device):
    assert local_scheme(problem(*case)[0], load_chip(device)) is None


@st.composite
def moves(draw):
    qubits = sorted(draw(st.sets(st.integers(0, 2), min_size=1, max_size=2)))
    factors = tuple(4 * qubit + draw(st.integers(1, 3)) for qubit in qubits)
    return Move(factors, 0.3 if len(factors) == 1 else None)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(moves(), max_size=10), st.lists(moves(), max_size=3))
def test_a_timeline_keeps_the_unitary(frame, middle):
    timeline, expected = Timeline(), np.eye(8)
    timeline.extend(sequence := frame + middle + frame[::-1])
    for factors, angle in sequence:
        labels = ["I" * (f >> 2) + LETTERS[f & 3] + "I" * (2 - (f >> 2)) for f in factors]
        p, *rest = (cirq.unitary(cirq.DensePauliString(label)) for label in labels)
        if rest:
            expected = (np.eye(8) + p + rest[0] - p @ rest[0]) / 2 @ expected
        else:
            expected = (math.cos(angle) * np.eye(8) - 1j * math.sin(angle) * p) @ expected
    circuit = Circuit(3, timeline.gates())
    assert circuit.two_qubit_gates == timeline.cnots
    np.testing.assert_allclose(cirq.unitary(circuit.to_cirq()), expected, atol=1e-12)


@pytest.mark.filterwarnings("ignore:the free ground state")
def test_a_start_that_is_no_fock_state_is_routed_to_the_first_layout():
    (system, start), chip = problem("hubbard", "2x2", "auxiliary", "free"), load_chip("7x2")
    formula = Formula(0.4, 1, 2)
    fitted = local_scheme(system, chip).fitted(formula, start, measured=False)
    assert_on_couplers(fitted.circuit, chip)
    expected = run(formula.circuit(system), run(preparation(system, start)))
    expected = on_chip(expected, fitted.final_layout, chip.size)
    np.testing.assert_allclose(run(fitted.circuit), expected, atol=1e-10)
