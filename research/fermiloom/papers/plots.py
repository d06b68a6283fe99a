"""One of the figures that `figures` has drawn, drawn again."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.papers import registry
from fermiloom.papers.result import Figures
from fermimap.naming import lookup

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(figure: Figure, result: Figures, name: str | None = None) -> None:
    """The figure of this name, and by default the first."""
    numbers = {row.name: row.numbers for row in result.rows if row.numbers is not None}
    if not numbers:
        raise ValueError("a list of figures has no numbers to plot; call figures without list")
    name = lookup("figure", name or next(iter(numbers)), numbers)
    registry.select([name])[0].draw(figure, numbers[name])
