"""`fermiloom packet`: wave packets on a grid."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.packet.result import Packet

_PRINTED_INTERVALS = 10


def numbers(text: str) -> list[float]:
    return [float(item) for item in text.split(",")]


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "potential",
        nargs="?",
        default="harmonic",
        metavar="POTENTIAL",
        help="free, harmonic[:k=1,centre=0], barrier[:height=2,width=1,centre=0], "
        "double-well[:height=2,minimum=3], or a file with one sample for each grid point "
        "(default: harmonic)",
    )
    parser.add_argument(
        "--pair",
        metavar="POTENTIAL",
        help="harmonic[:k=1], coulomb[:strength=1,softening=1], or a file of samples by distance",
    )
    for flag, kind, metavar, meaning in (
        ("--qubits", int, "N", "for each particle (default: 6)"),
        ("--length", float, "L", "of the periodic box, centred on 0 (default: 20.0)"),
        ("--mass", float, "M", "of each particle (default: 1.0)"),
        ("--position", numbers, "X,...", "one for each particle: --position=-2,2 (default: -3.0)"),
        ("--momentum", numbers, "P,...", "one for all, or one for each (default: 0.0)"),
        ("--width", numbers, "S,...", "standard deviation of position (default: 0.7071)"),
        ("--time", float, "T", "t in exp(-iHt) (default: 3.0)"),
        ("--steps", int, "N", "split-operator steps (default: 60)"),
        ("--order", int, "N", "1, or 2 for Strang's splitting (default: 2)"),
        ("--threads", int, "N", "threads for the simulator (default: 1)"),
    ):
        parser.add_argument(flag, type=kind, metavar=metavar, help=meaning)


def title(result: Packet) -> str:
    return (
        f"{counted(result.widths.shape[1], 'particle')} on {len(result.positions)} points, "
        f"{result.backend}: {result.n_qubits} qubits, {counted(len(result.times) - 1, 'step')} "
        f"of order {result.order}, {result.two_qubit_gates:,} CNOTs a step"
    )


def table(result: Packet) -> Table:
    particles = result.widths.shape[1]
    moments = {
        "position": result.mean_positions,
        "momentum": result.mean_momenta,
        "width": result.widths,
    }
    return [
        Column("time", result.times.tolist(), "z.4g"),
        *(
            Column(name if particles == 1 else f"{name} {a}", values[:, a].tolist(), "z.4f")
            for a in range(particles)
            for name, values in moments.items()
        ),
        Column("energy", result.energies.tolist(), "z.4f"),
    ]


def report(result: Packet) -> Iterator[str | Table]:
    yield title(result)
    steps = len(result.times) - 1
    rows = sorted({k * steps // _PRINTED_INTERVALS for k in range(_PRINTED_INTERVALS + 1)})
    yield [replace(column, values=[column.values[k] for k in rows]) for column in table(result)]


def draw(figure: Figure, result: Packet) -> None:
    from fermiloom.studies.packet.plots import draw_density, draw_potential

    particles = result.widths.shape[1]
    figure.set_size_inches(10, 0.8 + 3 * particles)
    for a, (left, right) in enumerate(figure.subplots(particles, 2, squeeze=False)):
        draw_density(left, result.positions, result.times, result.densities[:, a])
        draw_potential(right, result)
        for k in sorted({0, len(result.times) // 2, len(result.times) - 1}):
            right.plot(
                result.positions, result.densities[k, a], label=f"time {result.times[k]:.3g}"
            )
        right.legend(loc="upper center", ncols=3, fontsize="small")
        left.set_title(f"particle {a}" if particles > 1 else "")
    figure.suptitle(title(result))


COMMAND = Command(
    name="packet",
    summary="Evolve wave packets on a grid with split-operator circuits",
    example="double-well:height=1 --momentum 1 --time 6 -o packet.gif",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
    own_format="an animation, and must end in .gif",
)
