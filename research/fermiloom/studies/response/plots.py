"""The map of momentum against frequency, beside the spectrum that it sums to."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.plotting import COLOURS
from fermiloom.studies.options import is_finite
from fermiloom.studies.response.cuts import cuts_of
from fermiloom.studies.response.tables import source, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fermiloom.studies.response.result import Response

_LEAST_SHOWN = 1e-9  # Keeps rounding from filling the colours of a map that is empty.


def draw(
    figure: Figure,
    result: Response,
    *,
    part: str | None = None,
    gamma: float = 0.6,
    smooth: bool | None = None,
) -> None:
    """`part` is `"addition"` or `"removal"`, and colours follow the power `gamma` of the weight.

    `smooth` interpolates between a chain's momenta; by default if only some sites were excited.
    """
    from matplotlib.colors import PowerNorm

    if result.pair:
        return _draw_pair(figure.subplots(), result)
    if part not in (None, *(("addition", "removal") if result.kind == "particle" else ())):
        raise ValueError(f"only particles have the parts addition and removal; leave out {part!r}")
    if not (is_finite(gamma) and gamma > 0):
        raise ValueError(f"gamma must be a positive number, not {gamma}")
    smooth = len(result.sites or ()) < result.n_sites if smooth is None else smooth
    cuts = cuts_of(result, getattr(result, part or "spectral"), smooth)
    highest = max(cut.values.max() for cut in cuts)
    figure.set_size_inches(4.6 + 2.6 * len(cuts), 4.8)
    *panels, side = figure.subplots(
        1, len(cuts) + 1, sharey=True, width_ratios=[4.4 / len(cuts) ** 0.5] * len(cuts) + [1]
    )
    frequencies, norm = (
        result.frequencies,
        PowerNorm(gamma, 0, max(highest, _LEAST_SHOWN), clip=True),
    )
    half = (frequencies[1] - frequencies[0]) / 2
    levels = np.append(frequencies - half, frequencies[-1] + half)
    for axes, cut in zip(panels, cuts):
        mesh = axes.pcolormesh(
            cut.edges, levels, cut.values.T, cmap="magma", norm=norm, rasterized=True
        )
        axes.set_xticks(list(cut.ticks), list(cut.ticks.values()))
        axes.set(xlabel=cut.label, ylim=frequencies[[0, -1]])
        if result.momenta is not None:
            axes.set_xlim(min(cut.ticks), max(cut.ticks))
        axes.spines[:].set_visible(False)
    panels[0].set_ylabel("frequency ω")
    letter = "A" if result.kind == "particle" else "S"
    row = "i" if result.momenta is None else "k" if result.kind == "particle" else "q"
    bar = figure.colorbar(mesh, ax=side, label=f"{letter}({row}, ω)", aspect=30)
    bar.outline.set_visible(False)  # type: ignore[operator]
    _draw_mean(side, result, part)
    figure.suptitle(f"{title(result)}\n{result.sector}, broadening {result.broadening:.3g}")
    return None


def _draw_mean(axes: Axes, result: Response, part: str | None) -> None:
    """The mean over the rows, which is the total spectrum for each site."""
    names = [part] if part else ["spectral"] if result.removal is None else ["removal", "addition"]
    for name in names:
        values, colour = getattr(result, name).mean(axis=0), COLOURS[name == "addition"]
        axes.fill_betweenx(result.frequencies, values, color=colour, alpha=0.25, linewidth=0)
        axes.plot(values, result.frequencies, color=colour, linestyle="-", linewidth=1.1)
        if name != "spectral":
            edge = 0.02 if name == "removal" else 0.98
            place: dict[str, Any] = {"ha": "right", "va": "bottom" if edge < 0.5 else "top"}
            axes.text(1, edge, name, color=colour, transform=axes.transAxes, **place)
    axes.set_xlabel("total, per site")
    axes.set_xlim(left=0)
    axes.locator_params(axis="x", nbins=3, prune="lower")
    axes.tick_params(left=False)


def _draw_pair(axes: Axes, result: Response) -> None:
    is_measured = result.correlation_errors is not None
    for colour, (name, part) in zip(COLOURS, {"real": np.real, "imaginary": np.imag}.items()):
        label = f"{name}, without noise" if is_measured else name
        axes.plot(result.times, part(result.noiseless[0]), "-", color=colour, label=label)
        if result.correlation_errors is not None:
            values, errors = part(result.correlations[0]), part(result.correlation_errors[0])
            label = f"{name}, on {source(result)}"
            axes.errorbar(result.times, values, errors, fmt="o", ms=4, color=colour, label=label)
    axes.axhline(0, color="0.8", linewidth=0.8, linestyle="-", zorder=0)
    axes.set(xlabel="time", ylabel="correlation", title=title(result))
    axes.legend(fontsize="small")
