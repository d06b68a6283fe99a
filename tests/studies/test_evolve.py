import numpy as np
import openfermion as of
import pytest
import sympy

import fermiloom
import fermimap
from fermiloom.simulation.qsim import running as qsim
from reference import basis_vector, evolved, exact_populations, grid, matrix, random_on

HAMILTONIAN = random_on(grid(3, 2), 3) + of.FermionOperator("[0^ 1^ 3 5] + [5^ 3^ 1 0]", 0.4)
BITS = [1, 0, 0, 1, 0, 0]


@pytest.mark.parametrize("encoding", fermimap.names())
@pytest.mark.parametrize("backend, tolerance", [("exact", 1e-11), ("qsim", 1e-4)])
def test_populations_and_observables_follow_exact_evolution(encoding, backend, tolerance):
    current = of.FermionOperator("0^ 4", 1j) - of.FermionOperator("4^ 0", 1j)
    options = {"encoding": encoding, "backend": backend, "observe": {"j": current, "e": "energy"}}
    result = fermiloom.evolve(HAMILTONIAN, initial=BITS, time=0.6, steps=4, order=4, **options)
    expected = [exact_populations(HAMILTONIAN, BITS, time) for time in result.times]
    assert result.populations == pytest.approx(np.array(expected), abs=tolerance)
    state = evolved(HAMILTONIAN, 6, basis_vector(BITS), 0.6)
    for name, operator in (("j", current), ("e", HAMILTONIAN)):
        value = np.vdot(state, matrix(operator, 6) @ state).real
        assert result.observables[name][-1] == pytest.approx(value, abs=tolerance)


@pytest.mark.parametrize("model, options", [("hubbard", {"lattice": "2x2"}), ("lih", {})])
def test_every_encoding_runs_the_same_unitary(model, options):
    names = fermimap.names() if options else ["jw", "bk"]
    runs = [fermiloom.evolve(model, encoding=e, steps=1, order=1, **options) for e in names]
    assert abs(runs[0].populations[1] - runs[0].populations[0]).max() > 0.01
    for run in runs[1:]:
        assert run.populations == pytest.approx(runs[0].populations, abs=1e-5)


def test_spins_with_fields():
    model = fermiloom.xyz("triangular:2x2", jy=0.7, jz=0.4, hx=0.2, hy=0.5, hz=0.3)
    result = fermiloom.evolve(model, initial="0111", steps=12, order=4)
    expected = exact_populations(model.operator, [0, 1, 1, 1], 1.0)
    assert result.populations[-1] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("term", ["X0", "X0 Z1"])
def test_first_order_uses_the_time_and_the_right_qubit(term):
    options = {"initial": "000", "time": 0.4, "steps": 1, "order": 1, "n_modes": 3}
    result = fermiloom.evolve(of.QubitOperator(term), **options)
    assert result.populations[-1] == pytest.approx([0.151647, 0, 0], abs=1e-6)


@pytest.mark.parametrize("backend", ["qsim", "exact"])
def test_shots_are_decoded_seeded_and_all_there(backend):
    options = {"encoding": "bk", "initial": BITS, "shots": 20_000, "backend": backend}
    result = fermiloom.evolve(HAMILTONIAN, **options)
    assert result.populations[0].tolist() == BITS
    assert sum(round(20_000 * p) for p in result.probabilities.values()) == 20_000
    assert result.populations[-1] == pytest.approx(
        exact_populations(HAMILTONIAN, BITS, 1), abs=0.02
    )
    assert 0.995 < result.fidelity < 1
    assert fermiloom.evolve(HAMILTONIAN, **options).probabilities == result.probabilities
    assert fermiloom.evolve(HAMILTONIAN, seed=1, **options).probabilities != result.probabilities


def test_without_qsim_cirq_runs_and_says_so(monkeypatch):
    expected = fermiloom.evolve("hubbard", lattice=2)
    monkeypatch.setattr(qsim, "find_spec", lambda name: None)
    with pytest.warns(UserWarning, match="Cirq"):
        result = fermiloom.evolve("hubbard", lattice=2)
    assert (expected.backend, result.backend) == ("qsim", "cirq")
    assert result.populations == pytest.approx(expected.populations, abs=1e-5)


@pytest.mark.parametrize(
    "model, options, message",
    [
        ("hubbard", {"order": 3}, "order 3"),
        ("hubbard", {"time": np.inf}, "finite"),
        ("hubbard", {"time": sympy.Symbol("t")}, "finite"),
        ("hubbard", {"steps": 0}, "steps"),
        ("hubbard", {"shots": 0}, "shots"),
        ("hubbard", {"backend": "qsin"}, "did you mean 'qsim'"),
        ("hubbard", {"observe": "enrgy"}, "did you mean 'energy'"),
        ("hubbard", {"observe": of.QubitOperator("Z0")}, "FermionOperator"),
        ("hubbard", {"lattice": "5x4"}, "40 qubits.* TiB"),
        ("xyz", {"encoding": "bk"}, "already on qubits"),
        (of.FermionOperator("0^ 1"), {}, "not Hermitian"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve(model, **options)
