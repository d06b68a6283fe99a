"""The look of each encoding's curve."""

from itertools import cycle
from typing import Any

from fermiloom.plotting import COLOURS, DASHES

_MARKERS = "os^Dv<>Ph"


def line_styles(names: list[str]) -> dict[str, dict[str, Any]]:
    """Markers are hollow and of distinct shapes, since several encodings share a curve."""
    looks = zip(names, cycle((*COLOURS, "0.5")), cycle(DASHES), cycle(_MARKERS), strict=False)
    common = {"fillstyle": "none", "markersize": 5.5, "linewidth": 1.2}
    return {
        name: {"color": colour, "linestyle": dashes, "marker": marker, **common}
        for name, colour, dashes, marker in looks
    }
