"""The dry runs and stores of the studies beside `evolve`, through the double of the service."""

import json
from pathlib import Path

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import fermiloom
from fermiloom.cli import main
from fermiloom.hardware import devices
from fermiloom.studies.spectrum import adaptive
from fermiloom.studies.thermal.training import Thermalizer

SCAN = {"lattice": 1, "hz": -0.5, "initial": "0", "window": (0, 2), "coupling": 0.1, "time": 8}
LINES = {
    "spectrum": "spectrum xyz --lattice 2 --set hz=1 --initial 11 --window 0 4 --points 3 "
    "--coupling 0.5 --time 2 --steps 4 --shots 300",
    "response": "response xyz --lattice 2 --pair 0,1 --time 0.2 --steps 1 --shots 300",
    "thermal": "thermal xyz --lattice 2 --layers 1 --iterations 3 --beta 0.5,1 --samples 300",
}
each_study = pytest.mark.parametrize("line", LINES.values(), ids=LINES)


@pytest.fixture
def service(service):
    """A device without noise."""
    rng = np.random.default_rng(0)

    def respond(circuit, shots):
        reads = sorted(
            (circuit.find_bit(step.clbits[0]).index, circuit.find_bit(step.qubits[0]).index)
            for step in circuit.get_instructions("measure")
        )
        state = Statevector(circuit.remove_final_measurements(inplace=False))
        chances = state.probabilities([qubit for _, qubit in reads])
        return rng.choice(len(chances), (shots, 1), p=chances) >> np.arange(len(reads)) & 1

    service.respond = respond
    return service


def printed(line, capsys):
    assert main([*line.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@each_study
def test_a_run_is_planned_stored_and_resumed(line, service, capsys, monkeypatch):
    line += " --backend ibm_double --store kept"
    planned = printed(f"{line} --dry-run", capsys)["plan"]
    assert {job["status"] for job in planned} == {"new"}
    assert not service.jobs and not list(Path().iterdir())
    service.interrupted = {"job-0"}
    assert main(line.split()) == 130
    sent = [job.executions for job in service.jobs.values()]
    assert sent == [job["circuits"] * job["shots"] for job in planned]
    service.retired = {"ibm_double"}
    assert {job["status"] for job in printed(f"{line} --dry-run", capsys)["plan"]} == {"submitted"}
    result = printed(line, capsys)
    assert result["simulated"] is False and result["job_ids"] == list(service.jobs)
    assert len(service.jobs) == len(planned) and [p.name for p in Path().iterdir()] == ["kept"]
    monkeypatch.setattr(devices, "connect", lambda: pytest.fail("stored results need no service"))
    assert printed(line, capsys) == result
    assert main(line.split()) == 0 and "simulated" not in capsys.readouterr().out


@each_study
def test_a_fake_device_stores_only_if_asked_and_a_plan_is_saved(line, capsys):
    line += " --backend fake_manila"
    result = printed(line, capsys)
    assert result["noise_model"] and "job_ids" not in result and not list(Path().iterdir())
    assert printed(f"{line} --store kept", capsys) == result
    assert main(f"{line} --store kept --dry-run -o plan.json".split()) == 0
    shown, loaded = capsys.readouterr().out, fermiloom.load_result("plan.json")
    assert "To run: 0 jobs" in shown and str(loaded) == shown.rstrip()
    assert set(loaded.to_pandas()["status"]) == {"stored"}


def test_a_scan_on_a_perfect_device_is_the_formula(service):
    options = SCAN | {"points": 5, "steps": 8, "order": 2}
    found = fermiloom.spectrum("xyz", backend="ibm_double", **options).probabilities
    expected = fermiloom.spectrum("xyz", backend="subspace", **options).probabilities
    assert expected.max() > 0.4 and found == pytest.approx(expected, abs=0.03)


def test_an_adaptive_scan_resumes_though_its_fit_has_other_last_digits(service, monkeypatch):
    def scan(**options):
        options |= SCAN | {"window": (-2, 4), "points": 18, "steps": 12, "adaptive": True}
        return fermiloom.spectrum("xyz", backend="ibm_double", **options)

    assert "up to 18 frequencies" in str(scan(dry_run=True))
    service.interrupted = {"job-1"}
    with pytest.raises(KeyboardInterrupt):
        scan()
    on_lines = adaptive._on_lines
    monkeypatch.setattr(adaptive, "_on_lines", lambda *given: on_lines(*given) + 1e-9)
    assert [job.status for job in scan(dry_run=True).plan] == ["stored", "submitted"]
    result = scan()
    assert len(service.jobs) == 3 and len(result.frequencies) == 18
    assert result.peaks[0].frequency == pytest.approx(1, abs=0.02)


def test_a_thermal_run_resumes_with_the_angles_that_it_began_with(service, monkeypatch):
    def run(**options):
        return fermiloom.thermal("xyz", lattice=2, layers=1, backend="ibm_double", **options)

    first = run()
    assert abs(first.sampled_energy - first.energy) < 4 * first.sampled_energy_error < 0.05
    guess = Thermalizer.first_guess
    monkeypatch.setattr(Thermalizer, "first_guess", lambda *given: guess(*given) + 1e-3)
    assert run().sampled_energy == first.sampled_energy and len(service.jobs) == 1
    assert run(jz=0.5).energy != pytest.approx(first.energy, abs=0.1) and len(service.jobs) == 2


def test_a_scan_of_a_geometry_resumes_in_the_orbitals_that_it_began_with(service, monkeypatch):
    from pyscf.scf import hf

    def scan():
        options = {"frequency": 1, "coupling": 0.1, "time": 1, "steps": 2}
        return fermiloom.spectrum("h2.xyz", backend="ibm_double", **options)

    Path("h2.xyz").write_text("H 0 0 0\nH 0 0 0.74\n")
    first, kernel = scan(), hf.SCF.kernel
    integrals = fermiloom.load_model("h2.xyz").integrals

    def elsewhere(solver, *given, **options):
        energy = kernel(solver, *given, **options)
        solver.mo_coeff = solver.mo_coeff * (1 + 1e-12)
        return energy

    monkeypatch.setattr(hf.SCF, "kernel", elsewhere)
    assert (fermiloom.load_model("h2.xyz").integrals.one_body != integrals.one_body).any()
    assert scan().probabilities == first.probabilities and len(service.jobs) == 1
