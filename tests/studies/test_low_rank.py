"""`low_rank=` in each study, against dense matrices, ffsim and PySCF."""

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import qasm2
from qiskit.quantum_info import Operator
from scipy.linalg import expm

import fermiloom
from fermiloom.circuits.low_rank.system import low_rank_system
from fermiloom.models.factorisation import factorise
from fermiloom.studies.circuit import formats
from fermiloom.studies.circuit.study import export
from molecules import dense_formula, matrix_of, random_molecule

SMALL = random_molecule(2, 5)
QUICK = {"low_rank": 1e-2, "time": 0.3, "steps": 3}


def final_vector(model, **options):
    return fermiloom.evolve(model, **options).state.vector()


@settings(max_examples=10)
@given(st.lists(st.integers(0, 1), min_size=6, max_size=6), st.booleans(), st.integers(1, 2))
def test_the_subspace_runs_the_formula_in_every_sector(bits, unrestricted, order):
    model = random_molecule(3, sum(bits), unrestricted=unrestricted)
    expected = dense_formula(low_rank_system(model, 1e-2), 0.3, 3, order)
    found = final_vector(model, initial=bits, order=order, backend="subspace", **QUICK)
    assert abs(found - expected[:, int("".join(map(str, bits)), 2)]).max() < 1e-10


@pytest.mark.parametrize("backend, rounding", [("subspace", 1e-10), ("qsim", 1e-4)])
@pytest.mark.parametrize("n", [1, 3])
def test_a_start_may_span_sectors(backend, rounding, n):
    model, start = random_molecule(n, 2), np.random.default_rng(0).normal(size=4**n)
    start /= np.linalg.norm(start)
    expected = dense_formula(low_rank_system(model, 1e-2), 0.3, 3, 2) @ start
    found = final_vector(model, initial=start, backend=backend, **QUICK)
    assert abs(found - expected).max() < rounding


def test_exact_follows_the_truncated_molecule_and_energy_is_the_whole_one():
    model, options = random_molecule(3, 1), {"low_rank": 0.1, "backend": "exact", "steps": 1}
    result = fermiloom.evolve(model, initial="110000", observe="energy", **options)
    whole, truncated = map(matrix_of, (model.integrals, factorise(model, 0.1).truncated()))
    expected = expm(-1j * truncated)[:, 0b110000]
    assert abs(result.state.vector() - expected).max() < 1e-10
    assert result.observables["energy"][-1] == pytest.approx(np.vdot(expected, whole @ expected))
    assert abs(expected - expm(-1j * whole)[:, 0b110000]).max() > 1e-3


def test_a_tolerance_bounds_the_distance_from_exact():
    options = {"low_rank": 1e-3, "time": 0.3}
    exact = fermiloom.evolve("water", backend="exact", steps=1, **options).state
    found = fermiloom.evolve("water", backend="auto", tolerance=1e-4, **options)
    assert 1e-5 < found.state.distance(exact) <= found.trotter_error <= 1e-4


def test_only_coarse_steps_are_warned_of(recwarn):
    export("water", low_rank=1e-2)
    assert not recwarn
    with pytest.warns(UserWarning, match="too coarse"):
        export("water", low_rank=1e-2, time=20, steps=2)


def test_ffsim_takes_the_same_step_from_the_same_factors():
    ffsim = pytest.importorskip("ffsim")
    model = random_molecule(4, 0, electrons=0)  # With no mean field, the terms are ffsim's.
    factors = factorise(model, 1e-2)
    values = factors.values[:, 0]
    couplings = np.einsum("t,tp,tq->tpq", factors.weights, values, values)
    theirs = ffsim.DoubleFactorizedHamiltonian(
        factors.one_body[0], couplings, factors.orbitals[:, 0], 0.7
    )
    start = ffsim.hartree_fock_state(4, (2, 1))
    expected = ffsim.simulate_trotter_double_factorized(
        start, theirs, 0.3, norb=4, nelec=(2, 1), n_steps=3, order=1
    )
    found = final_vector(model, initial="11100000", backend="subspace", **QUICK)
    assert np.sort(abs(found))[-24:] == pytest.approx(np.sort(abs(expected)), abs=1e-10)
    assert found[0b11100000] == pytest.approx(expected[0])


def test_the_shifts_in_energy_are_those_of_pyscf():
    fci, water = pytest.importorskip("pyscf.fci"), fermiloom.load_model("water")
    report, energies = export(water, low_rank=1e-2, steps=1, time=0.1).low_rank, []
    for own in factorise(water, 1e-2).truncated(), water.integrals:
        given = own.one_body, own.two_body, 7, (5, 5)
        energies.append(
            [fci.direct_spin1.make_hdiag(*given)[0], fci.direct_spin1.kernel(*given)[0]]
        )
    assert [report.energy_shift, report.ground_shift] == pytest.approx(np.subtract(*energies), 1e-5)


def test_the_shifts_of_unrestricted_integrals():
    model = random_molecule(3, 4, unrestricted=True, electrons=3, spin=1)
    report = export(model, low_rank=0.1, time=0.1).low_rank
    sector = [k for k in range(64) if ((k & 42).bit_count(), (k & 21).bit_count()) == (2, 1)]
    both = factorise(model, 0.1).truncated(), model.integrals
    truncated, whole = (matrix_of(each)[np.ix_(sector, sector)] for each in both)
    place = sector.index(int("".join(map(str, fermiloom.initial_state(model).bits)), 2))
    assert report.energy_shift == pytest.approx((truncated - whole)[place, place])
    lowest = [np.linalg.eigvalsh(each)[0] for each in (truncated, whole)]
    assert report.ground_shift == pytest.approx(lowest[0] - lowest[1])


def test_no_operator_is_built_for_a_circuit_or_a_subspace(monkeypatch):
    monkeypatch.setattr(fermiloom.Model, "operator", property(lambda _: pytest.fail("built")))
    options = {"low_rank": 1e-2, "steps": 1, "time": 0.1, "initial": "hf"}
    assert export("water", **options).two_qubit_gates < export("water", device=14, **options).gates
    assert fermiloom.evolve("water", backend="subspace", **options).populations[1, -1] > 0


@pytest.mark.parametrize("device", [None, "5", "complete:4", "star"])
@pytest.mark.parametrize("initial", ["hf", "free"])
def test_the_readout_gives_the_simulated_populations(device, initial):
    if device == "star":
        device = pytest.importorskip("networkx").star_graph(3)
    options = QUICK | {"order": 1, "initial": initial}
    built = export(SMALL, device=device, no_measure=True, **options)
    chances = abs(built.to_cirq().final_state_vector(dtype=complex)) ** 2
    ones = {q: chances.reshape(2**k, 2, -1)[:, 1].sum() for k, q in enumerate(built.wires)}
    expected = fermiloom.evolve(SMALL, backend="subspace", **options).populations[-1]
    assert [ones[row.qubits[0]] for row in built.readout] == pytest.approx(expected, abs=1e-4)


def test_the_time_may_be_a_symbol():
    given = fermiloom.circuit(SMALL, low_rank=1e-2, time=sympy.Symbol("t"), steps=3)
    expected = fermiloom.circuit(SMALL, **QUICK).unitary()
    assert abs(cirq.resolve_parameters(given, {"t": 0.3}).unitary() - expected).max() < 1e-10


def test_long_circuits_are_written_without_cirq(monkeypatch):
    results = export(SMALL, initial="free", **QUICK), export("xyz", lattice=3, time=0.1, steps=2)
    for result in results:
        texts = []
        for limit in 0, 10**9:
            monkeypatch.setattr(formats, "_LONG", limit)
            texts.append(qasm2.loads(formats.content(result)))
        one, other = (Operator(text.remove_final_measurements(False)) for text in texts)
        assert one == other and texts[0].count_ops() == texts[1].count_ops()


@pytest.mark.parametrize("mitigation", ["averaging", "training", "zne"])
def test_a_fake_device_and_its_mitigation(mitigation):
    options = {"low_rank": 0.3, "time": 0.4, "steps": 2, "order": 1, "observe": "energy"}
    result = fermiloom.evolve(SMALL, backend="fake_manila", mitigation=mitigation, **options)
    expected = fermiloom.evolve(SMALL, backend="subspace", **options).populations
    assert result.scheme == "Givens and parity networks on a line"
    assert result.noiseless_populations == pytest.approx(expected)
    errors = [abs(each - expected).mean() for each in (result.populations, result.raw_populations)]
    assert errors[0] < errors[1] < 0.2


def test_trotter_falls_by_the_order_down_to_the_truncation(tmp_path):
    options = {"formulas": "1,2", "steps": "32,64", "time": 0.5}
    fine, rough = (fermiloom.trotter(SMALL, low_rank=each, **options) for each in (0, 0.5))
    assert [row.formula for row in fine.rows[4::2]] == ["low-rank 1", "low-rank 2"]
    errors = np.reshape([row.error for row in fine.rows[4:]], (2, 2))
    assert errors[:, 0] / errors[:, 1] == pytest.approx([2, 4], 0.05)
    assert rough.rows[-1].error == pytest.approx(rough.rows[-2].error, 0.05)
    assert "low-rank order 2" in [text.get_text() for text in fine.plot().legends[0].texts]
    fine.save(tmp_path / "errors.json")
    assert fermiloom.load_result(tmp_path / "errors.json") == fine


def test_compare_counts_the_circuit():
    options = {"low_rank": 1e-2, "steps": 2, "order": 2, "time": 0.1}
    result = fermiloom.compare(SMALL, encodings="jw", device=4, low_rank=1e-2, steps=2, order=2)
    row = result.rows[-1]
    assert row.encoding == "low-rank" and str(result.low_rank) in str(result)
    assert row.two_qubit_gates == export(SMALL, **options).two_qubit_gates
    assert row.routed_two_qubit_gates == export(SMALL, device=4, **options).two_qubit_gates


@pytest.mark.parametrize(
    "options, reason",
    [
        ({"model": "hubbard", "lattice": 2}, "has none"),
        ({"encoding": "bk"}, "leave out the encoding"),
        ({"mode_order": "natural"}, "leave out the mode order"),
        ({"taper": True}, "leave out taper"),
        ({"commutator": True}, "the commutator corrects"),
        ({"qdrift": 5}, "qdrift draws"),
        ({"drive": [("0^ 0", np.sin)]}, "changes in time"),
        *(
            ({"backend": name}, "cannot follow low-rank steps.*use --backend subspace")
            for name in ("mps", "gaussian", "propagation")
        ),
    ],
)
def test_refusals(options, reason):
    with pytest.raises(ValueError, match=reason):
        fermiloom.evolve(**{"model": SMALL, "low_rank": 1e-3} | options)
