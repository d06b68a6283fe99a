"""`fermiloom compare`: what each encoding of a model costs."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, field_column
from fermiloom.studies.compare import wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.compare.result import Comparison


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encodings_option(parser)
    options.add_mode_order_option(parser)
    options.add_taper_option(parser)
    options.add_sector_option(parser)
    parser.add_argument(
        "--device", metavar="NAME", help="also route each step on this device, such as fake_torino"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="for the routing (default: 0)")


def table(result: Comparison) -> Table:
    keys = ["encoding", *wording.costs(result), *(["note"] if result.device else [])]
    return [field_column(result.rows, key) for key in keys]


def report(result: Comparison) -> Iterator[str | Table]:
    rows = [vars(row) for row in result.rows]
    skipped = [{"encoding": skip.encoding, "reason": skip.reason} for skip in result.skipped]
    yield wording.title(result)
    yield _columns(rows + skipped, wording.COSTS, "reason")
    if rows:
        yield wording.STEP_NOTE
    if rows and result.device:
        yield _columns(rows, wording.DEVICE_COSTS, "note")
        yield wording.device_note(result)
    yield "\n".join(wording.verdict(result))


def draw(figure: Figure, result: Comparison) -> None:
    from fermiloom.studies.compare.plots import draw_comparison

    draw_comparison(figure, result)


def _columns(rows: Sequence[Mapping[str, Any]], costs: Mapping[str, str], remark: str) -> Table:
    """The names, the costs and, if any row has one, the remark."""
    columns = [
        Column(heading, [row.get(key) for row in rows], wording.style(key))
        for key, heading in {"encoding": "encoding", **costs}.items()
    ]
    remarks = [row.get(remark) or "" for row in rows]
    return [*columns, Column("note", remarks)] if any(remarks) else columns


COMMAND = Command(
    name="compare",
    summary="Compare encodings by qubits, Pauli weight and two-qubit gates",
    example="hubbard --lattice 4x4 -o report.html",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
    own_format="a report with pictures, and must end in .html",
    writes_report=True,
)
