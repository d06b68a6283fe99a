"""CNOTs in one first-order step, with every pair of qubits connected."""

from concurrent.futures import ProcessPoolExecutor
from itertools import chain, product
from typing import Any

from qiskit import qasm2

from benchmarks.compilers import COMPILERS, Rotation, cx_cost
from fermiloom.circuits.formulas import schedule
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.synthesis import synthesise
from fermiloom.circuits.system import System
from fermiloom.hardware.qasm import to_qasm
from fermiloom.models.load import load_model
from fermiloom.progress import track

PACKAGES = ("pytket", "qiskit")
TIME = 0.37
"""No angle is then a Clifford's, which a compiler would get for nothing."""
WORK: dict[str, tuple[str, dict[str, Any], str | None]] = {
    "Hubbard 8x8, auxiliary": ("hubbard", {"lattice": "8x8"}, "aux"),
    "Hubbard 8x8, Jordan-Wigner": ("hubbard", {"lattice": "8x8"}, "jw"),
    "Hubbard 8x8, Bravyi-Kitaev": ("hubbard", {"lattice": "8x8"}, "bk"),
    "Water STO-3G, Jordan-Wigner": ("water", {}, "jw"),
    "Water STO-3G, Bravyi-Kitaev": ("water", {}, "bk"),
    "One XYZ bond": ("xyz", {"lattice": "2", "set": "jx=1,jy=0.7,jz=0.4"}, None),
    "One XYZ bond, jz = 0": ("xyz", {"lattice": "2", "set": "jx=1,jy=0.7,jz=0"}, None),
}


def run() -> list[dict[str, Any]]:
    with ProcessPoolExecutor() as pool:
        return list(track(pool.map(measure, WORK), "workloads", len(WORK)))


def measure(work: str) -> dict[str, Any]:
    """Our count; then each peer's on the same rotations, and its best on any input tried."""
    name, options, encoding = WORK[work]
    model = load_model(name, **options)
    system, natural = (encode_model(model, encoding, order) for order in ("auto", "natural"))
    exported = to_qasm(synthesise(system, TIME).to_cirq(), system.n_qubits)
    gates, depth = cx_cost(qasm2.loads(exported))

    layers = _layers(system)
    same = list(chain(*layers))
    inputs = {
        "same": (system.n_qubits, [same]),
        "layer by layer": (system.n_qubits, layers),
        "sorted by qubits": (system.n_qubits, [sorted(same, key=lambda rotation: rotation[1])]),
        "natural mode order": (natural.n_qubits, [list(chain(*_layers(natural)))]),
    }
    row: dict[str, Any] = {"work": work, "gates": gates, "depth": depth}
    row["ladders"] = sum(2 * (len(qubits) - 1) for _, qubits, _ in same)
    trials: list[dict[str, Any]] = []
    for peer, compilers in COMPILERS.items():
        costs = {}
        for label, setting in product(inputs, compilers):
            n_qubits, pieces = inputs[label]
            each = [compilers[setting](piece, n_qubits) for piece in pieces]
            costs[label, setting] = tuple(map(sum, zip(*each)))
        row[peer], row[f"{peer}_best"] = costs["same", "default"][0], min(costs.values())[0]
        trials += [
            {"peer": peer, "input": label, "setting": setting, "gates": cost[0], "depth": cost[1]}
            for (label, setting), cost in costs.items()
        ]
    return row | {"least_peer_depth": min(trial["depth"] for trial in trials), "trials": trials}


def _layers(system: System) -> list[list[Rotation]]:
    return [
        [
            ("".join(p for _, p in term), [int(q) for q, _ in term], float(value.real) * duration)
            for block in layer.blocks
            for term, value in block.terms()
        ]
        for layer, duration in schedule(system.layers, TIME, 1, 1)
    ]
