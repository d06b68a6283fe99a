"""A particle on a grid: the circuit of a step, and wave packets that it moves."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.circuits.drawing import columns_of, draw_columns
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.grid import Grid, step_parts
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.studies.packet.plots import draw_density
from fermiloom.studies.packet.study import packet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STEP: dict[str, Any] = {"qubits": 3, "length": 8.0, "duration": 0.2, "order": 1}
_COMMON: dict[str, Any] = {"qubits": 7, "length": 32.0, "steps": 120}
_RUNS: dict[str, dict[str, Any]] = {
    "free spreading": {
        "potential": "free",
        "position": -4,
        "momentum": 1.5,
        "width": 0.8,
        "time": 4,
    },
    "coherent state": {"potential": "harmonic", "position": -4, "width": 0.5**0.5, "time": 6},
    "tunnelling": {
        "potential": "barrier:height=4,width=0.75",
        "position": -6,
        "momentum": 2.5,
        "width": 1.5,
        "time": 4.8,
    },
}
_STRIDE = 4


def step_numbers() -> Numbers:
    grid = Grid(_STEP["qubits"], _STEP["length"])
    parts = step_parts(grid, grid.positions**2 / 2, None, _STEP["duration"], _STEP["order"])
    return {
        "parts": [
            {"name": name, "gates": [list(gate) for gate in part.gates]} for name, part in parts
        ]
    }


def draw_step(figure: Figure, numbers: Numbers) -> None:
    n, parts = _STEP["qubits"], numbers["parts"]
    circuits = [
        Circuit(n, [Gate(name, tuple(qubits), angle) for name, qubits, angle in part["gates"]])
        for part in parts
    ]
    width = max(len(columns_of(circuit)) for circuit in circuits)
    figure.set_size_inches(1 + 0.52 * width, 1.7 * len(parts))
    for k, (axes, circuit) in enumerate(zip(figure.subplots(len(parts)), circuits)):
        draw_columns(axes, columns_of(circuit), [f"q{qubit}" for qubit in range(n)])
        axes.set_xlim(-0.7, width - 0.3)
        axes.set_title(f"{k + 1}. {parts[k]['name']}: {circuit.two_qubit_gates} CNOTs", loc="left")


def packet_numbers() -> Numbers:
    numbers = {}
    for name, options in _RUNS.items():
        result = packet(**{**_COMMON, **options})
        numbers[name] = {
            "positions": result.positions,
            "times": result.times[::_STRIDE],
            "density": result.densities[::_STRIDE, 0].round(5),
            "mean": result.mean_positions[::_STRIDE, 0],
            "width": result.widths[::_STRIDE, 0],
        }
    return numbers


def draw_packets(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(11, 6)
    maps, (spreading, swinging, split) = figure.subplots(2, 3)
    for axes, name in zip(maps, _RUNS):
        run = numbers[name]
        draw_density(axes, run["positions"], run["times"], run["density"])
        axes.set_title(name)

    free, coherent, barrier = (numbers[name] for name in _RUNS)
    start, centre = _RUNS["free spreading"]["width"], _RUNS["coherent state"]["position"]
    for axes, run, values, label, exact in (
        (
            spreading,
            free,
            free["width"],
            "width",
            np.hypot(start, np.array(free["times"]) / (2 * start)),
        ),
        (swinging, coherent, coherent["mean"], "mean position", centre * np.cos(coherent["times"])),
    ):
        axes.plot(run["times"], exact, label="closed form")
        axes.plot(run["times"], values, "o", markersize=3.5, label="circuit")
        axes.set(xlabel="time", ylabel=label)
        axes.legend()
    for k in (0, -1):
        split.plot(
            barrier["positions"], barrier["density"][k], label=f"time {barrier['times'][k]:g}"
        )
    split.axvline(0, color="0.7", linestyle="-", linewidth=3, label="barrier")
    split.set(xlabel="position", ylabel="density")
    split.legend()


FIGURES = (
    PaperFigure(
        name="heisenberg-grid-circuit",
        title="One split-operator step for a particle on a grid",
        caption="The gates of one first-order step in a harmonic well, to be read row by row: the "
        "potential's phase, the Fourier transform, the kinetic phase and the inverse transform. "
        "Qubit 0 holds the least significant bit of the position.",
        parameters={**_STEP, "potential": "x^2 / 2", "mass": 1},
        differences=(
            "A reconstruction of the thesis's Fig. 3.1, drawn from the gates that qsim runs.",
            "Momenta are signed and scaled by 2 pi / L, which the thesis omits.",
            "The transform has no swaps; the kinetic phase reads its qubits in reverse order.",
        ),
        compute=step_numbers,
        draw=draw_step,
    ),
    PaperFigure(
        name="heisenberg-packet",
        title="Wave packets moved by split-operator circuits",
        caption="Above, the density of a free Gaussian, of a coherent state in a harmonic well and "
        "of a packet that meets a barrier, from Strang steps on qsim. Below, the first two against "
        "their closed forms, and the third before and after the collision.",
        parameters={**_COMMON, "order": 2, "mass": 1, **_RUNS},
        differences=(
            "A reconstruction: the thesis describes the method but shows no packet, so the "
            "potentials and all parameters are our own.",
        ),
        compute=packet_numbers,
        draw=draw_packets,
        tolerance=5e-4,
    ),
)
