"""Observables from counts, the methods that add circuits, and a run at a chip's full size."""

import json
from pathlib import Path

import numpy as np
import pytest
from openfermion import QubitOperator
from qiskit_aer import AerSimulator

import fermiloom
from fermiloom.cli import main
from fermiloom.store import Store
from hardware.service import classical

pytestmark = pytest.mark.filterwarnings("ignore:steps of", "ignore:.*odd loop")

CHAIN = {"lattice": 4, "time": 1.2, "steps": 4}


def rms(values):
    return np.sqrt(np.mean(abs(np.asarray(values)) ** 2))


def entries(result, prefix=""):
    fields = result if isinstance(result, dict) else vars(result)
    arrays = [fields[f"{prefix}populations"], *fields[f"{prefix}observables"].values()]
    return np.concatenate([np.ravel(array) for array in arrays])


@pytest.fixture
def perfect(service):
    def respond(circuit, shots):
        run = AerSimulator(seed_simulator=len(circuit)).run(circuit, shots=shots, memory=True)
        return [[bit == "1" for bit in string[::-1]] for string in run.result().get_memory()]

    service.respond, service.twin = respond, "fake_jakarta"
    return service


@pytest.mark.parametrize("encoding", ["jw", "bk"])
def test_every_observable_comes_from_counts(perfect, encoding):
    options = {"lattice": 3, "periodic": True, "flux": 0.8, "v": 1, "time": 0.7, "steps": 1}
    options |= {"observe": ["energy", "one-body", "echo"], "encoding": encoding}
    found = fermiloom.evolve("spinless", backend="ibm_double", shots=4000, **options)
    ideal = fermiloom.evolve("spinless", device="fake_jakarta", **options)
    assert entries(found, "noiseless_") == pytest.approx(entries(ideal), abs=1e-5)
    assert np.all(abs(entries(found) - entries(ideal)) <= 4.5 * entries(found.errors) + 1e-5)
    assert abs(ideal.observables["one-body"].imag).max() > 0.1
    found.save("run.json")
    assert entries(fermiloom.load_result("run.json"), "raw_") == pytest.approx(
        entries(found, "raw_")
    )


def test_two_spins_on_a_large_chip_measure_two_qubits():
    options = {"lattice": 2, "steps": 1, "time": 0.2, "observe": "energy", "shots": 2000}
    found = fermiloom.evolve("xyz", backend="fake_torino", **options)
    exact = found.noiseless_observables["energy"]
    assert found.observables["energy"] == pytest.approx(exact, abs=0.15)


def test_readout_is_corrected_in_a_long_string():
    options = {"lattice": 5, "initial": "00000", "steps": 1, "time": 0.01, "mitigation": "readout"}
    found = fermiloom.evolve(
        "xyz", backend="fake_manila", observe={"all": "Z0 Z1 Z2 Z3 Z4"}, shots=40_000, **options
    )
    assert found.raw_observables["all"][0] < 0.9
    assert found.observables["all"][0] == pytest.approx(1, abs=0.01)


def test_errors_hold_the_covariance_of_terms():
    staggered = {"m": QubitOperator("[Z0] - [Z1] + [Z2] - [Z3]")}
    options = {"lattice": 4, "steps": 1, "time": 0.3, "shots": 300, "observe": staggered}
    runs = [fermiloom.evolve("xyz", backend="fake_manila", seed=k, **options) for k in range(24)]
    scatter = np.std([run.observables["m"][-1] for run in runs], ddof=1)
    assert rms([run.errors["observables"]["m"][-1] for run in runs]) == pytest.approx(scatter, 0.35)


def test_training_beats_the_default_on_the_hubbard_chain():
    options = {"lattice": 5, "time": 2, "steps": 6, "shots": 100_000, "store": "jobs"}
    options |= {"backend": "fake_fez", "observe": "double-occupancy"}
    trained = fermiloom.evolve("hubbard", mitigation="training", **options)
    usual, exact = fermiloom.evolve("hubbard", **options), entries(trained, "noiseless_")
    assert trained.mitigation == ("readout", "symmetry", "training")
    assert rms(entries(trained) - exact) < 0.25 * rms(entries(trained, "raw_") - exact)
    assert rms(entries(trained) - exact) < 0.7 * rms(entries(usual) - exact)


@pytest.mark.parametrize(("method", "field"), [("training", 0), ("zne", 0.7)])
def test_error_bars_cover_the_noiseless_values(method, field):
    options = CHAIN | {"hx": field, "backend": "fake_manila", "observe": "energy", "shots": 8000}
    runs = [fermiloom.evolve("xyz", mitigation=method, seed=k, **options) for k in range(5)]
    misses, raw, errors = np.hstack(
        [
            [
                entries(r) - (e := entries(r, "noiseless_")),
                entries(r, "raw_") - e,
                entries(r.errors),
            ]
            for r in runs
        ]
    )
    assert np.mean(abs(misses) <= 2 * errors + 1e-9) > 0.85
    assert rms(errors) < 2.5 * rms(misses) < rms(raw) * 1.25


@pytest.mark.parametrize("encoding", ["jw", "bk"])
def test_further_circuits_are_counted_and_have_the_same_gates(encoding):
    def planned(mitigation):
        options = {"lattice": 3, "steps": 2, "time": 0.5, "encoding": encoding, "dry_run": True}
        return fermiloom.evolve("hubbard", backend="fake_fez", mitigation=mitigation, **options)

    assert planned(None).circuits == {"populations": 3}
    own, twin = planned("training").plan
    assert (twin.two_qubit_gates, twin.circuits) == (own.two_qubit_gates, own.circuits)
    once, twice, thrice = (job.two_qubit_gates for job in planned("zne").plan)
    assert thrice == 3 * once and twice == pytest.approx(2 * once, rel=0.05)


def test_what_is_added_to_a_finished_run_is_all_that_is_bought(perfect):
    options = {"lattice": 2, "steps": 2, "time": 0.3, "backend": "ibm_double", "shots": 100}
    first = fermiloom.evolve("xyz", **options)
    for count, more in enumerate([{"tomography": True}, {"observe": "energy"}], 2):
        options |= more
        again = fermiloom.evolve("xyz", **options)
        assert len(perfect.jobs) == count
        assert np.array_equal(again.populations, first.populations)
    assert [len(circuits) - 2 for circuits in perfect.submitted] == [3, 9, 3]


def test_averaging_makes_mirror_images_equal_and_lowers_the_error():
    options = CHAIN | {"backend": "fake_manila", "shots": 500, "store": "jobs"}
    usual = fermiloom.evolve("xyz", **options)
    found = fermiloom.evolve("xyz", mitigation="averaging", **options)
    assert found.populations == pytest.approx(1 - found.populations[:, ::-1])
    exact = found.noiseless_populations
    assert rms(found.populations - exact) < rms(usual.populations - exact)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mitigation": "training,zne"}, "choose one"),
        ({"mitigation": "training", "lattice": "3x2"}, "no free limit.*use the mitigation zne"),
        ({"mitigation": "readout", "wrong_particles": 1}, "name that too"),
        ({"wrong_particles": -1}, "wrong particles"),
        ({"observe": "entropy"}, "cannot measure entropy"),
    ],
)
def test_nothing_is_bought_for_a_bad_request(service, options, message):
    options = CHAIN | options
    if "mitigation" in options:
        options["mitigation"] = options["mitigation"].split(",")
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve("xyz", backend="ibm_fez", **options)
    assert not service.jobs


def test_a_chain_of_120_qubits_goes_all_the_way(service, capsys):
    """The interaction is too weak to matter, so that free fermions can stand in for the device."""
    chain, rng = {"lattice": 60, "device": "fake_boston"}, np.random.default_rng(1)
    states = [fermiloom.initial_state(fermiloom.hubbard(60), "neel")]
    states += [
        fermiloom.evolve("hubbard", u=0, time=k / 5, steps=20, backend="gaussian", **chain).state
        for k in (1, 2)
    ]

    def respond(circuit, shots):
        if not circuit.num_nonlocal_gates():
            return classical(circuit, shots) ^ (rng.random((shots, 120)) < 0.01)
        name, job = next(
            (n, j) for n, j in service.jobs.items() if any(c is circuit for c in j.circuits)
        )
        time = [c is circuit for c in job.circuits].index(True)
        facts = next(r.value for r in Store(store) if (r.value or {}).get("job_id") == name)
        qubits = [qubit for (qubit,), _ in facts["placed"][time]["parities"]]
        outcomes, counts = states[time].counts(shots, rng)
        bits = np.empty((shots, 120), bool)
        bits[:, qubits] = outcomes.repeat(counts, axis=0)
        return bits ^ (rng.random(bits.shape) < 0.01 + 0.05 * time)

    service.respond, store = respond, Path("fermiloom-jobs")
    command = "evolve hubbard --lattice 60 --set u=0.001 --initial neel --time 0.4 --steps 2"
    command += " --backend ibm_boston --shots 1500 --mitigation training --observe double-occupancy"
    assert main([*command.split(), "--json", "-o", "chain.png"]) == 0
    found = json.loads(capsys.readouterr().out)
    exact = np.array([np.diag(state.one_body()).real for state in states])
    assert found["wrong_particles"][0] == 0 < found["wrong_particles"][-1]
    assert rms(found["populations"] - exact) < 0.6 * rms(found["raw_populations"] - exact)
    assert Path("chain.png").stat().st_size > 10_000
