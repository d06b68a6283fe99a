"""Low-rank and randomised steps beside ffsim's double factorisation and its qDRIFT."""

import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from time import process_time

import numpy as np

import fermiloom
from benchmarks.timing import THREADS, Row, best_time, in_process, peak_megabytes, rounded
from fermiloom.hardware.chips import load_chip
from fermiloom.studies.circuit.study import export

PACKAGES = ("ffsim", "qiskit", "pyscf", "numba")
TOLERANCE = 1e-3
STEP = 0.1
DRAWS = 16
DEVICE = "fake_boston"
AGREEMENT = 0.1
"""Between the two simulations' populations, as a share of the largest change in any."""

_GEOMETRIES = {
    **{f"H{n}": ([("H", float(k)) for k in range(n)], "sto-3g") for n in (8, 12)},
    "N2": ([("N", 0.0), ("N", 1.098)], "cc-pvdz"),
}
_ONE_STEP = {"time": STEP, "steps": 1, "order": 1}


def run() -> list[Row]:
    return [*gate_rows(), *reach_rows(), *random_rows(), *simulation_rows()]


def row(work: str, measure: str, ours: float, peer: float | None) -> Row:
    """A ratio above 1 favours Fermiloom."""
    ratio = None if peer is None else rounded(peer / ours)
    return {"work": work, "measure": measure, "fermiloom": ours, "ffsim": peer, "ratio": ratio}


def molecule(name: str) -> fermiloom.Model:
    if name not in _GEOMETRIES:
        return fermiloom.load_model(name)
    atoms, basis = _GEOMETRIES[name]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.xyz")
        path.write_text("".join(f"{element} 0.0 0.0 {z}\n" for element, z in atoms))
        return fermiloom.load_model(path, basis=basis)


def gate_rows() -> Iterator[Row]:
    from benchmarks.routers import qiskit_routing
    from fermiloom.circuits.chips.placement import place_line

    model, chip = molecule("H12"), load_chip(DEVICE)
    plain = export(model, **_ONE_STEP)
    yield row("H12, not factorised", "gates, all to all", plain.two_qubit_gates, None)
    yield row("H12, not factorised", "depth, all to all", plain.two_qubit_depth, None)
    for tolerance in (1e-8, TOLERANCE):
        work = f"H12 at {tolerance:g}"
        circuits = [_ffsim_circuit(model, tolerance, cholesky) for cholesky in (True, False)]
        costs = [_all_to_all(circuit, effort=3) for circuit in circuits]
        best, line = circuits[costs.index(min(costs))], list(place_line(chip, model.size).rails[0])
        routed = min(qiskit_routing(best, chip, 0, layout) for layout in (None, line))
        peers = {None: min(costs), DEVICE: routed}
        for device, (gates, depth) in peers.items():
            ours = export(model, low_rank=tolerance, device=device, **_ONE_STEP)
            yield row(work, f"gates, {device or 'all to all'}", ours.two_qubit_gates, gates)
            yield row(work, f"depth, {device or 'all to all'}", ours.two_qubit_depth, depth)


def reach_rows() -> Iterator[Row]:
    both = in_process(1, _large_circuit), in_process(1, _large_ffsim_circuit)
    for measure, ours, theirs in zip(("gates", "depth", "CPU seconds", "peak MB"), *both):
        yield row(f"N2 in cc-pVDZ at {TOLERANCE:g}", measure, ours, theirs)


def random_rows() -> Iterator[Row]:
    """ffsim has no circuit for its qDRIFT, so a sample is priced as one factor of its step."""
    model = molecule("lih")
    step_gates = _all_to_all(_ffsim_circuit(model, 1e-6), effort=3)[0]
    price = step_gates / (1 + len(_factorised(model, 1e-6, True).orbital_rotations))
    found = fermiloom.trotter(model, formulas=[2], steps=[2, 16], qdrift=50, draws=DRAWS)
    for each in found.rows:
        work = f"LiH, {each.formula}, steps: {each.steps}"
        samples = round(each.two_qubit_gates / price)
        peer = None if each.formula == "2" else rounded(_ffsim_qdrift_error(model, samples))
        yield row(work, "gates, all to all", each.two_qubit_gates, None)
        yield row(work, "error at those gates", rounded(each.error), peer)


def simulation_rows() -> Iterator[Row]:
    for name, steps in ("water", 10), ("H8", 10), ("H12", 1):
        for threads in THREADS:
            seconds, ours = in_process(threads, _simulated, name, steps)
            peer_seconds, theirs = in_process(threads, _ffsim_simulated, name, steps)
            if abs(ours - theirs).max() > AGREEMENT * abs(ours - ours[0]).max():
                raise RuntimeError(f"{name}: the populations differ from ffsim's")
            work, measure = f"{name}, steps: {steps}", f"seconds, threads: {threads}"
            yield row(work, measure, rounded(seconds), rounded(peer_seconds))


def _factorised(model: fermiloom.Model, tolerance: float, cholesky: bool):
    import ffsim

    given = model.integrals
    whole = ffsim.MolecularHamiltonian(given.one_body, given.two_body, given.constant)
    return ffsim.DoubleFactorizedHamiltonian.from_molecular_hamiltonian(
        whole, tol=tolerance, cholesky=cholesky
    )


def _ffsim_circuit(model: fermiloom.Model, tolerance: float, cholesky: bool = True):
    import ffsim
    from qiskit import QuantumCircuit

    circuit, hamiltonian = QuantumCircuit(model.size), _factorised(model, tolerance, cholesky)
    step = ffsim.qiskit.SimulateTrotterDoubleFactorizedJW(hamiltonian, STEP, n_steps=1, order=0)
    circuit.append(step, circuit.qubits)
    return ffsim.qiskit.PRE_INIT.run(circuit)


def _ffsim_qdrift_error(model: fermiloom.Model, samples: int) -> float:
    """As `trotter` measures it, with the best of ffsim's ways to weigh its terms."""
    import ffsim
    from scipy.sparse.linalg import expm_multiply

    hamiltonian, half = _factorised(model, 1e-6, True), model.electrons // 2
    sector = {"norb": model.n_sites, "nelec": (half, half)}
    start, operator = (
        ffsim.hartree_fock_state(**sector),
        ffsim.linear_operator(hamiltonian, **sector),
    )
    exact, errors = expm_multiply(-1j * operator, start, traceA=0), []
    one_rdm = np.kron(np.eye(2), np.diag(np.arange(model.n_sites) < half).astype(float))
    for weights, symmetric in product(("norm", "optimal"), (False, True)):
        options = {"probabilities": weights, "one_rdm": one_rdm, "symmetric": symmetric}
        ends = ffsim.simulate_qdrift_double_factorized(
            *(start, hamiltonian, 1.0),
            **sector | options,
            n_steps=max(1, samples // (1 + symmetric)),
            n_samples=DRAWS,
            seed=0,
        )
        phases = np.exp(-1j * np.angle(ends @ exact.conj()))
        errors.append(float(np.linalg.norm(phases @ ends / DRAWS - exact)))
    return min(errors)


def _all_to_all(circuit, effort: int) -> tuple[int, int]:
    from qiskit import transpile

    lowered = transpile(
        circuit, basis_gates=["cx", "u"], optimization_level=effort, seed_transpiler=0
    )
    return lowered.count_ops()["cx"], lowered.depth(lambda each: len(each.qubits) == 2)


def _large_circuit() -> tuple[int, int, float, int]:
    model, start = molecule("N2"), process_time()
    built = export(model, low_rank=TOLERANCE, **_ONE_STEP)
    seconds = rounded(process_time() - start)
    return built.two_qubit_gates, built.two_qubit_depth, seconds, peak_megabytes()


def _large_ffsim_circuit() -> tuple[int, int, float, int]:
    _ffsim_circuit(molecule("h2"), TOLERANCE)  # Loads the libraries.
    model, start = molecule("N2"), process_time()
    cost = _all_to_all(_ffsim_circuit(model, TOLERANCE), effort=1)
    return *cost, rounded(process_time() - start), peak_megabytes()


def _simulated(name: str, steps: int) -> tuple[float, np.ndarray]:
    model, formula = molecule(name), {"time": STEP * steps, "steps": steps, "order": 2}
    return best_time(
        lambda: (
            fermiloom.evolve(model, low_rank=TOLERANCE, backend="subspace", **formula).populations
        )
    )


def _ffsim_simulated(name: str, steps: int) -> tuple[float, np.ndarray]:
    """Its factorisation is made beforehand, and its populations are read after each step."""
    import ffsim

    model = molecule(name)
    both = (_factorised(model, TOLERANCE, cholesky) for cholesky in (True, False))
    hamiltonian = min(both, key=lambda each: len(each.orbital_rotations))
    n, each = model.n_sites, model.electrons // 2
    strings = ffsim.addresses_to_strings(range(ffsim.dim(n, each)), n, each)
    filled, sector = np.array(strings)[:, None] >> np.arange(n) & 1, (each, each)

    def populations(vector: np.ndarray) -> np.ndarray:
        chances = abs(vector.reshape(len(filled), -1)) ** 2
        return np.column_stack([chances.sum(axis) @ filled for axis in (1, 0)]).ravel()

    def simulate() -> np.ndarray:
        vector = ffsim.hartree_fock_state(n, sector)
        rows = [populations(vector)]
        for _ in range(steps):
            vector = ffsim.simulate_trotter_double_factorized(
                vector, hamiltonian, STEP, norb=n, nelec=sector, order=1, copy=False
            )
            rows.append(populations(vector))
        return np.array(rows)

    return best_time(simulate)
