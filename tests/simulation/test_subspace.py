import logging

import cirq
import numpy as np
import openfermion as of
import pytest

import fermiloom
import fermimap
from fermiloom.circuits.register import encode_model
from fermiloom.simulation.subspace import state as subspace_state
from fermiloom.simulation.subspace.basis import fock_state, reachable
from fermiloom.simulation.subspace.operator import Allowance
from reference import basis_vector, evolved, final_state, random_hamiltonian


@pytest.mark.parametrize("encoding", fermimap.names())
def test_it_runs_the_same_schedule_as_qsim(encoding):
    options = {"lattice": "2x2", "t": 0.6 + 0.8j, "encoding": encoding, "steps": 2, "order": 1}
    ours, qsim = (fermiloom.evolve("hubbard", backend=b, **options) for b in ("subspace", "qsim"))
    assert ours.populations == pytest.approx(qsim.populations, abs=1e-5)


@pytest.mark.parametrize(
    "model, options, occupied, size",
    [
        ("hubbard", {"lattice": "3x3"}, [0, 2, 4, 6, 8, 1, 3, 5, 7], 15_876),
        ("water", {}, range(10), 133),
        ("xyz", {"lattice": 8}, [0, 1], 28),
        ("xyz", {"lattice": 8, "jy": 0.5}, [0, 1], 128),
    ],
)
def test_it_finds_the_symmetries(model, options, occupied, size):
    system = encode_model(fermiloom.load_model(model, **options))
    blocks = [layer.blocks for layer in system.layers]
    assert len(reachable(system.encoding, fock_state(system.encoding, occupied), blocks)) == size


def test_32_auxiliary_qubits_match_exact_evolution():
    ours = fermiloom.evolve(
        "hubbard", lattice="3x3", encoding="aux", backend="subspace", order=4, steps=20
    )
    exact = fermiloom.evolve("hubbard", lattice="3x3", backend="exact", steps=20)
    assert ours.qubits == 32
    assert ours.populations == pytest.approx(exact.populations, abs=1e-5)


def test_without_room_for_tables_it_computes_partners_as_it_goes(monkeypatch):
    options = {"lattice": "3x2", "backend": "subspace", "observe": "energy"}
    with_tables = fermiloom.evolve("hubbard", **options)
    monkeypatch.setattr(subspace_state, "Allowance", lambda: Allowance(0))
    without = fermiloom.evolve("hubbard", **options)
    assert np.array_equal(without.populations, with_tables.populations)
    assert without.observables["energy"] == pytest.approx(with_tables.observables["energy"])


def test_threads_change_nothing():
    one, two = (
        fermiloom.evolve("xyz", lattice=18, steps=2, backend="subspace", threads=n) for n in (1, 2)
    )
    assert np.array_equal(one.populations, two.populations)


def test_auto_says_what_it_chose(caplog):
    with caplog.at_level(logging.INFO, "fermiloom"):
        assert fermiloom.evolve("hubbard", lattice="3x2", backend="auto").backend == "subspace"
        assert fermiloom.evolve("xyz", lattice=13, hx=1, backend="auto").backend == "qsim"
    assert [message.split(",")[0] for message in caplog.messages] == [
        "Back end: subspace",
        "Back end: qsim",
    ]


def test_qsim_names_the_back_end_that_can():
    with pytest.raises(ValueError, match="--backend subspace, which needs at most 853,776"):
        fermiloom.evolve("hubbard", lattice="3x4", encoding="aux")


@pytest.mark.parametrize("order, tolerance", [(1, 1e-1), (2, 1e-2), (4, 1e-5)])
def test_the_estimated_error_is_the_true_one(order, tolerance):
    small = random_hamiltonian(4, 5, 3)
    options = {"initial": "1001", "time": 1.5, "order": order, "mode_order": "natural"}
    result = fermiloom.evolve(small, tolerance=tolerance, backend="subspace", **options)
    circuit = fermiloom.circuit(small, steps=result.steps, **options)
    state = final_state(cirq.drop_terminal_measurements(circuit), 4)
    error = np.linalg.norm(state - evolved(small, 4, basis_vector([1, 0, 0, 1]), 1.5))
    assert tolerance / 3 < result.trotter_error <= tolerance
    assert error == pytest.approx(result.trotter_error, rel=0.1)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"tolerance": 0}, "between 0 and 1"),
        ({"tolerance": 1e-3, "backend": "exact"}, "no Trotter error"),
        ({"tolerance": 1e-12, "order": 1}, "out of reach"),
    ],
)
def test_tolerance_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve("hubbard", lattice=2, **options)


@pytest.mark.parametrize("backend", ["subspace", "exact"])
def test_a_product_basis_agrees_with_a_plain_one(backend):
    """With interleaved spins each string reads the other spin, so the basis does not factor."""
    flip = of.FermionOperator("[0^ 1] + [1^ 0] + [0^ 1^ 3 2] + [2^ 3^ 1 0]")
    options = {
        "lattice": "3x2",
        "t": 0.6 + 0.8j,
        "initial": "101100000100",
        "observe": ["energy", flip],
    }
    product, plain = (
        fermiloom.evolve("hubbard", backend=backend, mode_order=order, **options)
        for order in ("backbone", "natural")
    )
    assert product.populations == pytest.approx(plain.populations, abs=1e-12)
    for name, values in plain.observables.items():
        assert product.observables[name] == pytest.approx(values, abs=1e-12)
