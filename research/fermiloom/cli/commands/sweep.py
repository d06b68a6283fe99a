"""`fermiloom sweep`: any study over a grid of options and parameters."""

from argparse import ArgumentParser
from pathlib import Path

from fermiloom.cli import options
from fermiloom.cli.command import Command, Output


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", metavar="PLAN.toml", help="a command, its fixed options, and a [vary] table")
    add("--allow-paid", action="store_true", help="let the plan submit jobs to an IBM device")
    add("--recompute", action="store_true", help="renew the points that another version stored")
    options.add_cluster_options(parser)
    add = parser.add_argument_group("export").add_argument
    add("--csv", type=Path, metavar="FILE", help="write the table of results")
    add("--plot", type=Path, metavar="FILE", help="draw them: .png, .pdf or .svg")
    add("--x", metavar="COLUMN", help="for --plot (default: the first varied number)")
    add("--y", metavar="COLUMN", help="a column or an observable (default: the main result)")


COMMAND = Command(
    name="sweep",
    summary="Run any study over a grid, and keep each result as it arrives",
    example="plan.toml -o results --workers 2 --csv results.csv",
    add_options=add_options,
    output=Output("DIR", "where results are kept; a rerun computes only what is missing"),
    failed=lambda result: result.failed > 0,
)
