"""A scan, with its fitted lines."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.studies.spectrum.tables import title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.spectrum.result import Spectrum

_MOST_LABELS = 12


_LOWEST_LABEL = 0.025


def draw(figure: Figure, result: Spectrum) -> None:
    """The scan, with a mark at each fitted line's frequency and its height on resonance."""
    if result.plan is not None:
        raise ValueError("a dry run has nothing to plot; save it as .json or .csv")
    figure.set_size_inches(8, 4.5)
    axes = figure.subplots()
    axes.plot(result.frequencies, result.probabilities, ".-", ms=3, lw=1, label="scan")
    if result.peaks:
        tops = [(peak.frequency, peak.height) for peak in result.peaks]
        axes.plot(*zip(*tops), "v", color="C1", label="fitted peaks")
        tallest = sorted(tops, key=lambda top: -top[1])[:_MOST_LABELS]
        for top in (top for top in tallest if top[1] > _LOWEST_LABEL * tallest[0][1]):
            axes.annotate(
                f"{top[0]:.4g}", top, (0, 6), textcoords="offset points", ha="center", size=8
            )
        axes.legend()
    axes.margins(y=0.1)
    axes.set_ylim(bottom=0)
    axes.set_xlabel(f"probe frequency ({result.unit or 'energy units of the model'})")
    axes.set_ylabel("probability that the probe flips")
    figure.suptitle(title(result))
