"""What a figure of a paper provides."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Numbers = dict[str, Any]
"""Plain JSON data. `compute` may also return arrays and tuples; `draw` gets them as lists."""


@dataclass(frozen=True, kw_only=True)
class PaperFigure:
    """A function that returns a figure's numbers, one that draws them, and the words beside it.

    Attributes:
        name: The paper's name, a hyphen and a number or a word, as in "spectroscopy-2".
        title: One line for `--list`.
        caption: What the picture shows.
        parameters: Every setting behind the numbers, by readable labels. Numbers that were stored
            with other parameters are out of date, and are not drawn.
        differences: How the figure differs from the paper's, a sentence or two for each way.
        compute: Returns the numbers. Seeds are fixed, so that it always returns the same.
        draw: Sizes and fills an empty figure from the numbers alone, without simulating.
        tolerance, relative_tolerance: A recomputed number agrees with the stored one if
            |new - stored| <= tolerance + relative_tolerance * |stored|.
    """

    name: str
    title: str
    caption: str
    parameters: Mapping[str, Any]
    differences: tuple[str, ...]
    compute: Callable[[], Numbers]
    draw: Callable[[Figure, Numbers], None]
    tolerance: float = 1e-9
    relative_tolerance: float = 0.0

    @property
    def paper(self) -> str:
        return self.name.partition("-")[0]
