"""Time against size for the Hubbard model, on one thread, and its picture."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import encoders, simulators
from benchmarks.encoding import hubbard
from benchmarks.timing import Row, best_time, in_process, peak_megabytes, rounded
from fermiloom.models.load import load_model
from fermiloom.plotting import saved_figure

PACKAGES = ("qiskit-fermions", "qsimcirq", "ffsim", "numba")
PICTURE = Path(__file__).resolve().parents[2] / "docs" / "scaling.png"
GRIDS = {"40x25": 2_000, "64x50": 6_400, "100x100": 20_000, "200x160": 64_000, "400x250": 200_000}
LADDERS = {f"2x{length}": 4 * length for length in range(2, 7)}
ENCODERS: dict[str, tuple[Callable[..., Any], str, int]] = {
    "Fermiloom, auxiliary": (encoders.ours, "aux", 200_000),
    "Fermiloom, Bravyi-Kitaev": (encoders.ours, "bk", 200_000),
    "qiskit-fermions, ternary tree": (encoders.qiskit_fermions, "tree", 20_000),
}
SIMULATORS: dict[str, tuple[Callable[..., Any], int]] = {
    "Fermiloom, subspace": (partial(simulators.ours, backend="subspace"), 24),
    "Fermiloom, qsim": (partial(simulators.ours, backend="qsim"), 20),
    "ffsim": (simulators.ffsim, 24),
    "Cirq and qsim": (simulators.cirq_and_qsim, 20),
}
"""Each entry ends with the most modes that it is given, to keep the run short."""


def run() -> list[Row]:
    rows = [row for name in ENCODERS for row in in_process(1, _encode, name)]
    rows += in_process(1, _simulate)
    draw(rows)
    return rows


def draw(rows: list[Row]) -> None:
    panels: tuple[tuple[str, dict[str, Any], str, str, str], ...] = (
        ("Encoding a square lattice", ENCODERS, "seconds", "Seconds", "log"),
        ("Memory that encoding adds", ENCODERS, "added_mb", "Megabytes", "log"),
        ("Ten steps on a two-leg ladder", SIMULATORS, "seconds", "Seconds", "linear"),
    )
    with saved_figure(PICTURE) as figure:
        figure.set_size_inches(11.5, 3.8)
        for axes, (title, names, key, unit, scale) in zip(figure.subplots(1, 3), panels):
            for name in names:
                points = [(r["modes"], r[key]) for r in rows if r["who"] == name and r[key]]
                if points and points[0][0]:
                    axes.plot(*zip(*points), marker="o", markersize=4, label=name)
            if names is ENCODERS:
                modes, value = [(r["modes"], r[key]) for r in rows if r["who"] in names][2]
                ends = [min(GRIDS.values()), max(GRIDS.values())]
                guide = [2 * value * end / modes for end in ends]
                axes.plot(ends, guide, ":", color="grey", label="Slope of linear growth")
            axes.set(title=title, xlabel="Modes", ylabel=unit, xscale=scale, yscale="log")
            if names is SIMULATORS:
                axes.set_xticks([*LADDERS.values()])
            axes.legend(fontsize="small", loc="upper left")


def _encode(name: str) -> list[Row]:
    """Sizes rise, so that each sets the process's peak memory anew."""
    encoder, encoding, most = ENCODERS[name]
    try:
        encoder(hubbard("20x20"), encoding)[0]()
    except ModuleNotFoundError:
        return [_row(name, None, "missing")]
    idle, rows = peak_megabytes(), []
    for lattice, modes in GRIDS.items():
        if modes <= most:
            seconds = best_time(encoder(hubbard(lattice), encoding)[0])[0]
            peak = peak_megabytes()
            rows.append(_row(name, modes, rounded(seconds), peak, peak - idle))
    return rows


def _simulate() -> list[Row]:
    rows = []
    for name, (simulator, most) in SIMULATORS.items():
        try:
            for lattice, modes in LADDERS.items():
                if modes <= most:
                    work = simulator(load_model("hubbard", lattice=lattice), "neel", 1)
                    rows.append(_row(name, modes, rounded(best_time(work)[0])))
        except ModuleNotFoundError:
            rows.append(_row(name, None, "missing"))
    return rows


def _row(
    who: str,
    modes: int | None,
    seconds: float | str,
    peak: int | None = None,
    added: int | None = None,
) -> Row:
    return {"who": who, "modes": modes, "seconds": seconds, "peak_mb": peak, "added_mb": added}
