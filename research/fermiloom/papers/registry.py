"""The papers, and their figures by name.

A paper is a package with a `CITATION` and a list of `MODULES`. Each of those has `FIGURES`.
"""

from collections.abc import Iterable
from importlib import import_module
from types import ModuleType

from fermiloom.papers.figure import PaperFigure
from fermimap.naming import lookup

PAPERS = (
    "auxiliary",
    "heisenberg",
    "spectroscopy",
    "experiments",
)  # fmt: skip


def citation(paper: str) -> str:
    return _module(paper).CITATION


def all_figures() -> list[PaperFigure]:
    return [
        figure
        for paper in PAPERS
        for module in _module(paper).MODULES
        for figure in _module(f"{paper}.{module}").FIGURES
    ]


def select(names: Iterable[str]) -> list[PaperFigure]:
    """The figures named, in the papers' order. A paper's name means all of its; no name, all."""
    figures = all_figures()
    known = [*PAPERS, *(figure.name for figure in figures)]
    wanted = {lookup("figure", name, known) for name in names} or set(PAPERS)
    return [figure for figure in figures if wanted & {figure.name, figure.paper}]


def _module(name: str) -> ModuleType:
    return import_module(f"fermiloom.papers.{name}")
