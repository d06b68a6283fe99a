"""What the three pictures share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

SPIN_COLOURS: dict[str, Any] = {"cmap": "RdBu_r", "vmin": -0.5, "vmax": 0.5}


def frame(figure: Figure, title: str, source: str) -> None:
    """The source is part of the picture, so that it goes wherever the picture is copied."""
    figure.set_size_inches(8.7, 5.5)
    figure.suptitle(title, size="large", weight="bold")
    figure.supxlabel(source, x=0.995, ha="right", size=7.5, color="0.4")


def add_spin_bar(part: SubFigure, coloured: Any, shrink: float = 1) -> None:
    """A key to `SPIN_COLOURS`, beside all the panels of `part`."""
    bar = part.colorbar(coloured, ax=part.axes, shrink=shrink, aspect=16, pad=0.015)
    bar.set_ticks((-0.5, 0, 0.5), labels=("↓", "0", "↑"))
    bar.ax.set_frame_on(False)
