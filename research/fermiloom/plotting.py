"""The one style of every figure, and saving figures. Nothing here touches pyplot."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermiloom.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_SUFFIXES = (".png", ".pdf", ".svg")

# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes do the same in print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")

_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "image.cmap": "cividis",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "pdf.fonttype": 42,
    "savefig.bbox": "tight",
    "savefig.dpi": 160,
    "svg.hashsalt": "fermiloom",
    # File names end up in titles and legends. Pass parse_math=True to a label that is a formula.
    "text.parse_math": False,
}

# Without dates, equal results give equal files.
_METADATA: dict[str, dict[str, Any]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}

_SUPERSCRIPTS = str.maketrans("-−.0123456789", "⁻⁻·⁰¹²³⁴⁵⁶⁷⁸⁹")  # noqa: RUF001


def is_picture(path: str | os.PathLike[str]) -> bool:
    """Whether a figure can be saved under this name."""
    return Path(path).suffix.lower() in PICTURE_SUFFIXES


def require_picture(path: str | os.PathLike[str]) -> None:
    """Refuse a name under which no figure can be saved."""
    if not is_picture(path):
        raise ValueError(f"cannot draw to {path}: use one of {', '.join(PICTURE_SUFFIXES)}")


def styled() -> AbstractContextManager[None]:
    """Matplotlib's settings in the project's style, for the length of a block."""
    from matplotlib import style
    from matplotlib.rcsetup import cycler

    lines = cycler(color=COLOURS * len(DASHES)) + cycler(linestyle=DASHES * len(COLOURS))
    return style.context(["default", {**_STYLE, "axes.prop_cycle": lines}])


@contextmanager
def saved_figure(
    *paths: str | os.PathLike[str], kind: type[Figure] | None = None
) -> Iterator[Figure]:
    """Give an empty figure in the project's style, and save it to each path when the block ends."""
    from matplotlib.figure import Figure

    for path in paths:
        require_picture(path)
    with styled():
        figure = (kind or Figure)()
        yield figure
        _spell_out_powers(figure)
        for path in paths:
            picture, suffix = io.BytesIO(), Path(path).suffix.lower()
            figure.savefig(picture, format=suffix[1:], metadata=_METADATA.get(suffix))
            write_atomically(path, picture.getvalue())


def _spell_out_powers(figure: Figure) -> None:
    """Logarithmic axes label their ticks with formulas, which this style would print raw."""
    from matplotlib.axis import Axis
    from matplotlib.ticker import Formatter, LogFormatterMathtext

    class Plain(Formatter):
        def __init__(self, inner: Formatter) -> None:
            self.inner = inner

        def set_locs(self, locs: Any) -> None:
            self.inner.set_locs(locs)

        def __call__(self, x: float, pos: int | None = None) -> str:
            text = self.inner(x, pos).removeprefix(r"$\mathdefault{").removesuffix("}$")
            text = re.sub(r"\^\{(.*?)\}", lambda power: power[1].translate(_SUPERSCRIPTS), text)
            return self.fix_minus(text.replace(r"\times", "\N{MULTIPLICATION SIGN}"))

    for axis in figure.findobj(Axis):
        if isinstance(major := axis.get_major_formatter(), LogFormatterMathtext):
            axis.set_major_formatter(Plain(major))
        if isinstance(minor := axis.get_minor_formatter(), LogFormatterMathtext):
            axis.set_minor_formatter(Plain(minor))
