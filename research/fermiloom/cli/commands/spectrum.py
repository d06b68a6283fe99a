"""`fermiloom spectrum`: transitions, as a probe qubit sees them."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.spectrum.result import Spectrum

_MOST_LABELS = 12
_LOWEST_LABEL = 0.025
_GROUPS = {
    "probe": (
        ("--operator", str, "FILE", "the coupling operator (default: a sum of X, or of hops)"),
        ("--initial", str, "STATE", "neel, hf, ground, or a bit string with mode 0 on the left"),
        ("--mode", str, "MODE", "absorption or emission (default: absorption)"),
        ("--coupling", float, "C", "its strength (default: 0.005, or to suit a default window)"),
        ("--time", float, "T", "how long it acts (default: 500, or to suit a default window)"),
    ),
    "scan": (
        ("--points", int, "N", "the number of frequencies (default: 200)"),
        ("--frequency", float, "W", "probe this one alone; needed for -o FILE.qasm"),
        ("--overlap", float, "P", "the start's weight in the initial level (default: 1.0)"),
    ),
    "back end": (
        ("--backend", str, "NAME", "qsim, subspace, exact, ibm_NAME or fake_NAME (default: qsim)"),
        ("--steps", int, "N", "Trotter steps (default: for an error below 2e-3; 0.02 on a device)"),
        ("--order", int, "N", "of the system's product formula: 1 or even"),
        ("--shots", int, "N", "measurements at each frequency"),
        ("--seed", int, "N", "for the sampling (default: 0)"),
        ("--threads", int, "N", "threads for the simulator"),
        ("--qasm-version", int, "N", "for -o FILE.qasm: 2 or 3 (default: 2)"),
    ),
}


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser, default="water-csf")
    options.add_encoding_option(parser)
    groups = {name: parser.add_argument_group(name) for name in _GROUPS}
    groups["scan"].add_argument(
        "--window", type=float, nargs=2, metavar=("LO", "HI"), help="default: around strong lines"
    )
    groups["scan"].add_argument(
        "--adaptive", action="store_true", help="spend up to --points frequencies, most near peaks"
    )
    for name, rows in _GROUPS.items():
        for flag, kind, metavar, meaning in rows:
            groups[name].add_argument(flag, type=kind, metavar=metavar, help=meaning)
    options.add_cluster_options(parser)


def title(result: Spectrum) -> str:
    facts = [
        result.encoding,
        f"{counted(result.qubits, 'qubit')} on {_source(result)}",
        f"coupling {result.coupling:g}, time {result.time:g}",
        counted(result.steps, "step") if result.steps else None,
        counted(result.shots, "shot") if result.shots else None,
    ]
    return f"{result.model}: {result.mode} from {result.initial}\n{', '.join(filter(None, facts))}"


def table(result: Spectrum) -> Table:
    columns = [
        Column("frequency", result.frequencies.tolist(), ".6f"),
        Column("probability", result.probabilities.tolist(), ".4f"),
    ]
    if result.simulated is not None:
        columns.append(Column("back end", [_source(result)] * len(result.frequencies)))
    return columns


def report(result: Spectrum) -> Iterator[str | Table]:
    yield title(result)
    if result.initial_energy is not None:
        yield f"The start has the energy {result.initial_energy:z.10g} ({result.initial_sector})."
    if len(result.frequencies) == 1:
        yield f"Chance of a flip at {result.frequencies[0]:g}: {result.probabilities[0]:.4f}"
        return
    low, high = result.window
    yield (
        f"{counted(len(result.peaks), 'peak')} in {len(result.frequencies)} frequencies "
        f"from {low:g} to {high:g} {result.unit or ''}".rstrip()
    )
    if result.peaks:
        yield _peaks(result)
        yield (
            f"Matrix elements assume that the start has weight {result.overlap:g} in each line's "
            "initial level\n(--overlap), and that coupling * element * time is at most pi/2."
        )


def draw(figure: Figure, result: Spectrum) -> None:
    """The scan, with a mark at each fitted line's frequency and its height on resonance."""
    figure.set_size_inches(8, 4.5)
    axes = figure.subplots()
    axes.plot(result.frequencies, result.probabilities, ".-", ms=3, lw=1, label="scan")
    if result.peaks:
        tops = [(peak.frequency, peak.height) for peak in result.peaks]
        axes.plot(*zip(*tops), "v", color="C1", label="fitted peaks")
        tallest = sorted(tops, key=lambda top: -top[1])[:_MOST_LABELS]
        for top in (top for top in tallest if top[1] > _LOWEST_LABEL * tallest[0][1]):
            axes.annotate(
                f"{top[0]:.4g}", top, (0, 6), textcoords="offset points", ha="center", size=8
            )
        axes.legend()
    axes.margins(y=0.1)
    axes.set_ylim(bottom=0)
    axes.set_xlabel(f"probe frequency ({result.unit or 'energy units of the model'})")
    axes.set_ylabel("probability that the probe flips")
    figure.suptitle(title(result))


def _source(result: Spectrum) -> str:
    return f"{result.backend} (simulated)" if result.simulated else result.backend


def _peaks(result: Spectrum) -> Table:
    columns = []
    for name, style in (("frequency", ".5f"), ("height", ".4f"), ("matrix_element", ".4f")):
        heading = name.replace("_", " ")
        columns.append(Column(heading, [getattr(peak, name) for peak in result.peaks], style))
        errors = [getattr(peak, f"{name}_error", None) for peak in result.peaks]
        if result.shots and any(error is not None for error in errors):
            columns.append(Column(f"± {heading}", errors, style))
    return columns


COMMAND = Command(
    name="spectrum",
    summary="Find transitions by scanning the frequency of a probe qubit",
    example="water-csf -o water.png",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
    own_format="OpenQASM",
)
