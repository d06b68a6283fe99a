"""Two-qubit gates in whole Hubbard experiments, on the couplers of real and ideal chips."""

import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qiskit import qasm2

import fermiloom
from benchmarks.compilers import Cost, cx_cost
from benchmarks.routers import ffsim_hubbard, pytket_routing, qiskit_routing
from fermiloom.circuits.chips.chip import Chip
from fermiloom.circuits.chips.placement import place_ladder, place_line
from fermiloom.hardware.chips import load_chip
from fermiloom.models.load_lattice import load_lattice
from fermiloom.progress import track

PACKAGES = ("ffsim", "pytket", "qiskit", "qiskit-ibm-runtime")
STEP = 0.2
U = 4.0
SEEDS = (0, 1)


class Work(NamedTuple):
    """An experiment, and a smaller one of the same shape whose exact answer is within reach."""

    lattice: str
    steps: int
    device: str
    small_lattice: str
    small_device: str


WORK = (
    Work("6x6", 3, "72", "4x3", "24"),
    Work("6x6", 3, "fake_boston", "4x3", "fake_boston"),
    Work("6x6", 3, "fake_berlin", "4x3", "fake_berlin"),
    Work("6x6", 3, "12x10", "4x3", "12x10"),
    Work("6x6", 3, "36x2", "4x3", "12x2"),
    Work("60", 15, "fake_boston", "10", "fake_boston"),
)


def run() -> list[dict[str, Any]]:
    return [ours(work) | peers(work) for work in track(WORK, "workloads", len(WORK))]


def ours(work: Work) -> dict[str, Any]:
    """The count on the exported QASM, and the Trotter errors of the two orders of blocks."""
    chip = load_chip(work.device)
    circuit = qasm2.loads(_exported(work.lattice, work.steps, device=work.device))
    for gate in circuit.get_instructions("cx"):
        if chip.error(*(circuit.find_bit(qubit).index for qubit in gate.qubits)) == 1:
            raise RuntimeError(f"{gate} is not on a working coupler of {chip.name}")
    gates, depth = cx_cost(circuit)
    small = work.small_lattice, work.steps
    exact = _populations(*small, "exact")
    return {
        "work": f"Hubbard {work.lattice}, {work.steps} steps",
        "device": work.device,
        "gates": gates,
        "depth": depth,
        "errors_on": f"{work.small_lattice} on {work.small_device}",
        "error": float(abs(_populations(*small, "subspace", work.small_device) - exact).max()),
        "usual_error": float(abs(_populations(*small, "subspace") - exact).max()),
    }


def peers(work: Work) -> dict[str, Any]:
    """Each peer's fewest gates over all its trials, with the depth of that trial."""
    chip = load_chip(work.device)
    trials = [*_trials(work, chip), *_ffsim_trials(work, chip)]
    row: dict[str, Any] = {}
    for peer in "qiskit", "pytket", "ffsim":
        row[peer], row[f"{peer}_depth"] = min(cost for name, _, cost in trials if name == peer)
    row["trials"] = [
        {"peer": peer, "setting": setting, "gates": gates, "depth": depth}
        for peer, setting, (gates, depth) in trials
    ]
    return row


def _trials(work: Work, chip: Chip) -> Iterator[tuple[str, str, Cost]]:
    routed = []
    for encoding, order in ("jw", "auto"), ("jw", "natural"), ("compact", "auto"):
        qasm = _exported(work.lattice, work.steps, encoding=encoding, mode_order=order)
        circuit, label = qasm2.loads(qasm), f"{encoding}, {order}"
        for seed in SEEDS if circuit.num_qubits <= len(chip.pieces[0]) else ():
            routed.append((cost := qiskit_routing(circuit, chip, seed), label, qasm))
            yield "qiskit", f"{label}, seed {seed}", cost
    # pytket takes ten times as long, so it gets only the first input and the one that routed best.
    for label, qasm in dict([routed[0][1:], min(routed)[1:]]).items():
        yield "pytket", label, pytket_routing(qasm, chip)


def _ffsim_trials(work: Work, chip: Chip) -> Iterator[tuple[str, str, Cost]]:
    lattice = load_lattice(work.lattice)
    circuit, n = ffsim_hubbard(lattice, U, STEP * work.steps, work.steps), lattice.n_sites
    yield "ffsim", "Qiskit's layout", qiskit_routing(circuit, chip, 0)
    # ffsim's circuit has a line for each spin, and Qiskit seldom finds the layout that suits it.
    for name, found in (
        ("line", place_line(chip, 2 * n)),
        ("ladder", place_ladder(chip, n, [1] * n)),
    ):
        if found:
            layout = [qubit for rail in found.rails for qubit in rail]
            yield "ffsim", f"on a {name}", qiskit_routing(circuit, chip, 0, layout)


def _options(lattice: str, steps: int) -> dict[str, Any]:
    return {"lattice": lattice, "u": U, "initial": "neel", "time": STEP * steps, "steps": steps}


@cache
def _exported(lattice: str, steps: int, **options: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "circuit.qasm")
        fermiloom.circuit("hubbard", output=path, **_options(lattice, steps), **options)
        return path.read_text()


@cache
def _populations(lattice: str, steps: int, backend: str, device: str | None = None) -> np.ndarray:
    found = fermiloom.evolve("hubbard", backend=backend, device=device, **_options(lattice, steps))
    return np.asarray(found.populations)
