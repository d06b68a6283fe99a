"""`fermiloom figures`: the papers' figures, and the numbers behind them."""

from argparse import ArgumentParser

from fermiloom.cli.command import Command, Output


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="figures or whole papers (default: all)")
    add("--list", action="store_true", help="name the figures, and draw none")
    add("--recompute", action="store_true", help="compute the numbers even if they are stored")
    add("--check", action="store_true", help="recompute; exit with 1 if the stored numbers differ")
    add("--store", action="store_true", help="recompute, and replace the stored numbers")
    add("--data", metavar="DIR", help="stored numbers (default: data/figures, in a checkout)")


COMMAND = Command(
    name="figures",
    summary="Draw the papers' figures",
    example="spectroscopy-2 -o figures",
    add_options=add_options,
    output=Output("DIR", "where the pictures, their numbers and index.html go (default: figures)"),
    failed=lambda result: result.passed is False,
)
