"""Does locality cost robustness? Three encodings under two-qubit noise, against lattice size."""

from __future__ import annotations

from dataclasses import asdict
from itertools import product
from typing import TYPE_CHECKING, Any

from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.progress import track
from fermiloom.studies.encoding_styles import line_styles
from fermiloom.studies.noise.plots import PANELS, is_reliable
from fermiloom.studies.noise.tables import FEW_SURVIVORS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRAJECTORIES = {2: 8000, 3: 8000, 4: 8000, 5: 6000, 6: 4000, 8: 2000, 10: 2000, 12: 2000}
"""For each side of the lattice."""
SETTINGS: dict[str, Any] = {
    "model": "hubbard",
    "u": 0,
    "initial": "neel",
    "time": 1.0,
    "steps": 5,
    "order": 2,
    "encodings": ("jordan-wigner", "auxiliary", "compact"),
    "error_rates": (1e-5, 1e-4, 1e-3),
    "noisy_checks": True,
    "seed": 0,
}
CHIPS = {
    "All to all": "every pair of qubits is coupled; the swap network takes a straight ladder",
    "Square grid": "2 L + 2 qubits a side, for a lattice of side L",
    "Heavy-hex": "L + 3 rows of 4 L + 3 qubits, and the qubits between rows",
}
CURVES = ("jordan-wigner, swap network", "auxiliary", "compact", "jordan-wigner, strings")
_DASHES = (":", "--", "-")


def heavy_hex(rows: int, length: int) -> Any:
    """Rows of qubits, joined through one more at every fourth place, as on IBM's chips."""
    import networkx as nx

    graph = nx.Graph(name="heavy-hex")
    for row in range(0, 2 * rows, 2):
        nx.add_path(graph, [(row, place) for place in range(length)])
        for place in range(row % 4, length, 4) if row else ():
            nx.add_path(graph, [(row - 2, place), (row - 1, place), (row, place)])
    return nx.convert_node_labels_to_integers(graph, ordering="sorted")


def rows_at(chip: str, side: int) -> list[dict[str, Any]]:
    """The rows of `noise` for one of `CHIPS` and one lattice."""
    if chip == "All to all":
        return _rows(side, None) + _rows(side, f"{side**2}x2", encodings="jordan-wigner")
    if chip == "Square grid":
        return _rows(side, f"{2 * side + 2}x{2 * side + 2}")
    return _rows(side, heavy_hex(side + 3, 4 * side + 3))


def _rows(side: int, device: Any, **changes: Any) -> list[dict[str, Any]]:
    from fermiloom.studies.noise.study import noise

    options = {"lattice": f"{side}x{side}", "trajectories": TRAJECTORIES[side], **changes}
    return [
        {"side": side, **asdict(row)} for row in noise(device=device, **SETTINGS | options).rows
    ]


def curve_of(row: dict[str, Any]) -> str:
    """One of `CURVES`."""
    if row["encoding"] != "jordan-wigner":
        return str(row["encoding"])
    return CURVES[0] if "swap network" in (row["scheme"] or "") else CURVES[-1]


def errors() -> Numbers:
    """The rows on each chip."""
    numbers: Numbers = {chip: [] for chip in CHIPS}
    for chip, side in track(list(product(CHIPS, TRAJECTORIES)), "lattices and chips"):
        numbers[chip] += rows_at(chip, side)
    return numbers


def draw_noise(figure: Figure, numbers: Numbers) -> None:
    from matplotlib.lines import Line2D

    figure.set_size_inches(10, 10)
    styles = line_styles(list(CURVES))
    dashes: dict[float, Any] = dict(zip(SETTINGS["error_rates"], _DASHES))
    panels = figure.subplots(len(PANELS), len(numbers), sharex=True, sharey="row")
    for line, (label, key, bar) in zip(panels, PANELS):
        for axes, rows in zip(line, numbers.values()):
            shown = [row for row in rows if key == "error" or is_reliable(row)]
            for name, rate in product(CURVES, dashes):
                own = [row for row in shown if (curve_of(row), row["error_rate"]) == (name, rate)]
                sides, values = ([row[k] for row in own] for k in ("side", key))
                bars = [row[bar] for row in own] if bar else None
                axes.errorbar(sides, values, bars, **styles[name] | {"linestyle": dashes[rate]})
            axes.set(yscale="log" if bar else "linear", xticks=list(TRAJECTORIES))
            axes.grid(axis="y", color="0.92")
        line[0].set_ylabel(label)
    for chip, top, bottom in zip(numbers, panels[0], panels[-1]):
        top.set_title(chip)
        bottom.set_xlabel("Side of the lattice")
    looks: dict[str, dict[str, Any]] = {n: styles[n] | {"linestyle": "none"} for n in CURVES}
    for rate in reversed(dashes):
        looks[f"error rate {rate:.5f}".rstrip("0")] = {"color": "0.3", "linestyle": dashes[rate]}
    handles = [Line2D([], [], label=name, **look) for name, look in looks.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, handlelength=2.6)


FIGURES = (
    PaperFigure(
        name="auxiliary-noise",
        title="Error under gate noise against lattice size, on three kinds of chip",
        caption=(
            "The mean absolute error of the final populations after a Hubbard quench at u = 0, "
            "whose circuits keep the interaction's gates. Two-qubit depolarising noise follows "
            "every CNOT, those of the preparation included. Jordan-Wigner runs on its swap "
            "network and, with all qubits coupled, also with its strings as they are. "
            "Shots are kept if they pass every stabilizer and both particle "
            "numbers, and the noise of measuring the stabilizers is counted. Bars are one "
            f"standard error; points that rest on fewer than {FEW_SURVIVORS} faulty trajectories "
            "that pass are left out."
        ),
        parameters={**SETTINGS, "trajectories by side": TRAJECTORIES, "chips": CHIPS},
        differences=("The paper has no such figure; it leaves robustness as an open question.",),
        compute=errors,
        draw=draw_noise,
    ),
)
