"""Hamiltonians that change in time, against an ODE solver on OpenFermion's matrices."""

from functools import cache

import cirq
import numpy as np
import pytest
from openfermion import FermionOperator, get_sparse_operator
from scipy.integrate import solve_ivp

import fermiloom
from fermiloom.circuits.synthesis import plans
from fermiloom.cli import main
from fermiloom.studies.circuit.study import export

pytestmark = pytest.mark.filterwarnings("ignore:steps of", "ignore:.*odd loop")


def peierls(time):
    return np.exp(1.3j * np.sin(2 * time))


HOP = FermionOperator("0^ 2")
CASES = {
    "ramp": ("hubbard", {"lattice": 3}, {"u": lambda t: 6 * t, "mu": lambda t: t * t}),
    "pulse": ("spinless", {"lattice": "2x2", "v": 1.5}, {"t": peierls}),
    "opening": ("hubbard", {"lattice": 2}, {"t": lambda t: [max(0, t - 0.4) ** 6 * 20]}),
    "field": ("xyz", {"lattice": 3}, {"hx": np.sin, "hy": [np.cos, 0, 1], "jz": lambda t: -t}),
    "flux": ("spinless", {"lattice": 4, "periodic": True, "v": 0}, {"flux": lambda t: 3 * t}),
}


def matrix(case, time):
    name, fixed, functions = CASES[case]
    values = {
        key: [f(time) if callable(f) else f for f in own] if isinstance(own, list) else own(time)
        for key, own in functions.items()
    }
    model = fermiloom.load_model(name, **fixed, **values)
    kind = type(model.operator)
    return sum(c * term_matrix(kind, term, model.size) for term, c in model.operator.terms.items())


@cache
def term_matrix(kind, term, size):
    return get_sparse_operator(kind(term), size).toarray()


def solved(hamiltonian, vector, time):
    def slope(t, y):
        return -1j * (hamiltonian(t) @ y)

    return solve_ivp(slope, (0, time), vector + 0j, "DOP853", rtol=1e-11, atol=1e-12).y[:, -1]


def options_of(case):
    name, fixed, functions = CASES[case]
    return {"model": name, **fixed, **functions, "time": 1.0, "initial": "neel"}


@pytest.fixture(scope="module")
def ends():
    starts = {k: fermiloom.initial_state(n, "neel", **f).vector() for k, (n, f, _) in CASES.items()}
    return {k: solved(lambda t, k=k: matrix(k, t), start, 1.0) for k, start in starts.items()}


@pytest.mark.parametrize("case", CASES)
def test_the_exact_back_end_solves_the_equation(case, ends):
    found = fermiloom.evolve(**options_of(case), backend="exact", steps=2, observe="energy")
    assert found.state.vector() == pytest.approx(ends[case], abs=1e-8)
    energy = np.vdot(ends[case], matrix(case, 1.0) @ ends[case]).real
    assert list(found.observables) == ["energy"]
    assert found.observables["energy"][-1] == pytest.approx(energy, abs=1e-7)


@pytest.mark.parametrize("case", ["ramp", "pulse", "field"])
@pytest.mark.parametrize(
    ("formula", "order"),
    [({"order": 1}, 1), ({"order": 2}, 2), ({"commutator": True}, 2), ({"order": 4}, 4)],
)
def test_each_formula_keeps_its_order(case, formula, order, ends):
    runs = (
        fermiloom.evolve(**options_of(case), **formula, steps=n, backend="subspace")
        for n in (12, 24)
    )
    coarse, fine = (np.linalg.norm(run.state.vector() - ends[case]) for run in runs)
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("case", CASES)
def test_every_back_end_runs_the_same_formula(case):
    options = options_of(case) | {"steps": 3, "observe": "energy"}
    wanted = fermiloom.evolve(**options, backend="subspace")
    others = {"qsim": {}, "mps": {}, "propagation": {"truncation": 0}}
    for backend, own in (others | ({"gaussian": {}} if case == "flux" else {})).items():
        found = fermiloom.evolve(**options, backend=backend, **own)
        assert found.populations == pytest.approx(wanted.populations, abs=2e-5)
        assert found.observables["energy"] == pytest.approx(wanted.observables["energy"], abs=1e-4)
        if found.state:
            assert found.state.vector() == pytest.approx(wanted.state.vector(), abs=2e-5)


def final_vector(built):
    circuit = built.to_cirq()
    order = [cirq.LineQubit(q) for q in built.final_layout or range(built.qubits)]
    spare = sorted(circuit.all_qubits() - set(order))
    vector = circuit.final_state_vector(qubit_order=spare + order, dtype=np.complex128)
    return vector[: 2 ** len(order)]


def populations(built):
    chances = abs(final_vector(built)) ** 2
    bits = np.arange(len(chances))[:, None] >> np.arange(built.qubits)[::-1] & 1
    place = {q: k for k, q in enumerate(built.final_layout or range(built.qubits))}
    return [
        chances @ ((bits[:, [place[q] for q in row.qubits]].sum(axis=1) + row.offset) % 2)
        for row in built.readout
    ]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("order", [1, 2, 4])
def test_a_circuit_is_the_formula_with_its_phase(case, order):
    options = options_of(case) | {"steps": 2, "order": order, "mode_order": "natural"}
    wanted = fermiloom.evolve(**options, backend="subspace").state.vector()
    assert final_vector(export(**options, no_measure=True)) == pytest.approx(wanted, abs=1e-10)


@pytest.mark.parametrize(
    ("case", "more"),
    [
        ("ramp", {"device": "6", "order": 1}),
        ("pulse", {"device": "4"}),
        ("field", {"device": "3", "order": 4}),
        ("opening", {"device": "2x2"}),
        ("pulse", {"device": "3x3", "encoding": "aux"}),
        ("ramp", {"encoding": "bk", "taper": True, "order": 1}),
        ("ramp", {"encoding": "ternary-tree", "commutator": True}),
    ],
)
def test_circuits_follow_it_on_chips_and_in_other_encodings(case, more):
    options = options_of(case) | {"steps": 3} | more
    wanted = fermiloom.evolve(**options, backend="subspace").populations[-1]
    assert populations(export(**options, no_measure=True)) == pytest.approx(wanted, abs=1e-9)


def test_the_structure_is_synthesised_once_and_costs_no_more_gates(monkeypatch):
    calls, original = [], plans.layer_gates
    monkeypatch.setattr(plans, "layer_gates", lambda b: calls.append(b) or original(b))
    still = export("hubbard", lattice="3x2", steps=20)
    once = len(calls)
    ramped = export("hubbard", lattice="3x2", steps=20, ramp="u=0:8,t=1:0.5")
    assert len(calls) == 2 * once
    assert ramped.two_qubit_gates == still.two_qubit_gates


def test_a_drive_adds_any_operators_whose_sum_is_hermitian():
    drive = [(HOP, peierls), ("2^ 0", lambda t: peierls(t).conjugate()), ("1^ 1", np.cos)]
    found = fermiloom.evolve("h2", drive=drive, order=4, steps=20, backend="subspace")
    own, hop, density = (
        get_sparse_operator(each, 4)
        for each in (fermiloom.load_model("h2").operator, HOP, FermionOperator("1^ 1"))
    )

    def hamiltonian(t):
        return own + peierls(t) * hop + peierls(t).conjugate() * hop.T + np.cos(t) * density

    wanted = solved(hamiltonian, fermiloom.initial_state("h2").vector(), 1.0)
    assert found.state.vector() == pytest.approx(wanted, abs=1e-6)


def test_a_slower_ramp_comes_nearer_to_the_ground_state():
    ground = fermiloom.ground_state(fermiloom.hubbard(4, u=8), electrons=4, spin=0)
    options = {"lattice": 4, "ramp": "u=0:8", "initial": "free", "backend": "subspace"}
    runs = [
        fermiloom.evolve("hubbard", **options, time=time, steps=10 * time, device="8")
        for time in (1, 3, 9)
    ]
    overlaps = [abs(run.state.overlap(ground)) ** 2 for run in runs]
    assert overlaps == sorted(overlaps) and overlaps[0] < 0.9 and overlaps[-1] > 0.98


def test_a_ramp_lowers_the_double_occupancy_on_a_device():
    options = {"lattice": 2, "ramp": {"u": (0, 8)}, "initial": "free", "time": 2, "steps": 6}
    options |= {"observe": ["double-occupancy", "energy"], "backend": "fake_fez"}
    found = fermiloom.evolve("hubbard", **options, mitigation="training", shots=20_000)
    doubles = found.observables["double-occupancy"].mean(axis=1)
    assert doubles[0] == pytest.approx(0.25, abs=0.02) and doubles[-1] < 0.1
    exact = found.noiseless_observables["energy"]
    assert exact[0] == pytest.approx(-2)
    assert np.all(
        abs(found.observables["energy"] - exact) < 4 * found.errors["observables"]["energy"]
    )


def test_a_tolerance_holds_under_a_drive(ends):
    found = fermiloom.evolve(
        **options_of("ramp"), tolerance=1e-3, backend="subspace", observe="energy"
    )
    assert np.linalg.norm(found.state.vector() - ends["ramp"]) < 1e-3
    assert len(found.observables["energy"]) == found.steps + 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"u": lambda t: np.inf if t == 0.75 else 1}, "at time 0.75: u must be finite"),
        ({"u": lambda t: 1 / (t - 0.25)}, "at time 0.25: .*division"),
        ({"u": lambda t: 1j * (t == 0.25)}, "at time 0.25: u must be real"),
        ({"drive": [(HOP, lambda t: t == 0.75)]}, "at time 0.75: the Hamiltonian is not Hermitian"),
        ({"drive": [("0^ 0", lambda t: np.nan)]}, "at time 0: function 0 .* finite"),
        ({"drive": ("0^ 0", np.cos)}, "list of pairs"),
        ({"drive": [("9^ 9", np.cos)]}, "acts on 10 modes"),
        ({"ramp": "u=8"}, "like u=0:8"),
        ({"ramp": "w=0:1"}, "unknown parameter"),
        ({"ramp": "u=0:1", "u": 2}, "given twice"),
        ({"ramp": "u=0:1", "set": "u=2"}, "given twice"),
    ],
)
def test_what_cannot_be_followed_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve("hubbard", lattice=2, steps=2, **options)


def test_other_studies_ask_for_one_time():
    model = fermiloom.hubbard(2, u=lambda t: 4 * t)
    with pytest.raises(ValueError, match=r"model.at\(time\)"):
        fermiloom.levels(model)
    wanted = fermiloom.levels("hubbard", lattice=2, u=2).energies
    assert fermiloom.levels(model.at(0.5)).energies == pytest.approx(wanted)


def test_the_command_line_ramps(capsys):
    assert main(["circuit", "xyz", "--lattice", "2", "--ramp", "hx=-1:1,jz=0:2"]) == 0
    assert "two qubits" in capsys.readouterr().out


def test_a_sweep_varies_the_ramp(tmp_path):
    plan = {"command": "evolve", "model": "hubbard", "lattice": 2, "backend": "subspace"}
    found = fermiloom.sweep(plan | {"vary": {"ramp": ["u=0:2", "u=4:4"]}}, tmp_path)
    still = fermiloom.evolve("hubbard", lattice=2, backend="subspace").populations
    weak, steady = (np.array(row["populations"]) for row in found.rows)
    assert steady == pytest.approx(still) and abs(weak - still).max() > 0.01
