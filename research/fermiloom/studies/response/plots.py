"""The map of momentum against frequency, beside the spectrum that it sums to."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fermiloom.plotting import COLOURS
from fermiloom.studies.response.tables import source, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fermiloom.studies.response.result import Response

_WIDEST_LADDER = 3
_SAMPLES_A_LEG = 240
_QUARTERS = ("−π", "−π/2", "0", "π/2", "π", "3π/2", "2π")  # noqa: RUF001


class Cut(NamedTuple):
    """A panel, which shows row `rows[n]` of a result between `edges[n]` and `edges[n + 1]`."""

    rows: np.ndarray
    edges: np.ndarray
    ticks: dict[float, str]
    label: str


def draw(figure: Figure, result: Response, *, part: str | None = None, gamma: float = 0.6) -> None:
    """`part` is `"addition"` or `"removal"`. Colours follow the power `gamma` of the weight."""
    from matplotlib.colors import PowerNorm

    if result.pair:
        return _draw_pair(figure.subplots(), result)
    if part not in (None, *(("addition", "removal") if result.kind == "particle" else ())):
        raise ValueError(f"only particles have the parts addition and removal; leave out {part!r}")
    values, cuts = np.maximum(getattr(result, part or "spectral"), 0), _cuts(result)
    figure.set_size_inches(4.6 + 2.6 * len(cuts), 4.8)
    *panels, side = figure.subplots(
        1, len(cuts) + 1, sharey=True, width_ratios=[4.4 / len(cuts) ** 0.5] * len(cuts) + [1]
    )
    frequencies, norm = result.frequencies, PowerNorm(gamma, 0, values.max() or 1)
    half = (frequencies[1] - frequencies[0]) / 2
    levels = np.append(frequencies - half, frequencies[-1] + half)
    for axes, cut in zip(panels, cuts):
        mesh = axes.pcolormesh(
            cut.edges, levels, values[cut.rows].T, cmap="magma", norm=norm, rasterized=True
        )
        axes.set_xticks(list(cut.ticks), list(cut.ticks.values()))
        axes.set(xlabel=cut.label, ylim=frequencies[[0, -1]])
        if result.momenta is not None:
            axes.set_xlim(min(cut.ticks), max(cut.ticks))
        axes.spines[:].set_visible(False)
    panels[0].set_ylabel("frequency ω")
    letter = "A" if result.kind == "particle" else "S"
    row = "i" if result.momenta is None else _momentum(result)
    bar = figure.colorbar(mesh, ax=side, label=f"{letter}({row}, ω)", aspect=30)
    bar.outline.set_visible(False)  # type: ignore[operator]
    _draw_mean(side, result, part)
    figure.suptitle(f"{title(result)}\n{result.sector}, broadening {result.broadening:.3g}")
    return None


def _momentum(result: Response) -> str:
    return "k" if result.kind == "particle" else "q"


def _cuts(result: Response) -> list[Cut]:
    """Sites side by side, a chain's zone, one of those for each band of a ladder, or a path."""
    if result.momenta is None:
        sites = result.sites or ()
        ticks = {
            float(n): str(site) for n, site in enumerate(sites) if n % -(-len(sites) // 16) == 0
        }
        return [
            Cut(np.arange(len(sites)), np.arange(len(sites) + 1) - 0.5, ticks, "site or orbital i")
        ]
    momenta = result.momenta.reshape(len(result.momenta), -1)
    sides = [len(np.unique(axis)) for axis in momenta.T]
    along, count = int(np.argmax(sides)), max(sides)
    is_ladder = len(sides) == 2 and min(sides) <= _WIDEST_LADDER and min(sides) < count
    if result.zone and not is_ladder:
        return [_path(momenta, result.zone)]
    first, letter = -2 * (result.kind == "particle"), _momentum(result)
    ticks = {np.pi * n / 2: _QUARTERS[n + 2] for n in range(first, first + 5)}
    places = np.arange(first * count // 4, -(-(first + 4) * count // 4) + 1)
    edges, cuts = 2 * np.pi * (np.append(places, places[-1] + 1) - 0.5) / count, []
    for across in np.unique(momenta[:, 1 - along]) if is_ladder else [None]:
        rows, label = np.arange(count), f"momentum {letter}"
        if across is not None:
            rows = np.flatnonzero(momenta[:, 1 - along] == across)
            label = f"{letter} along, with {across / np.pi:.2g} π across"
        cuts.append(Cut(rows[places % count], edges, ticks, label))
    return cuts


def _path(momenta: np.ndarray, zone: dict[str, tuple[float, ...]]) -> Cut:
    """Each point of the path shows the lattice's nearest momentum."""
    names = [*list(zone)[:3], "Γ", *list(zone)[3:]]
    shares = (np.arange(_SAMPLES_A_LEG)[:, None] + 0.5) / _SAMPLES_A_LEG
    corners = np.array([zone[name] for name in names])
    path = np.concatenate([start + shares * (stop - start) for start, stop in pairwise(corners)])
    rows = np.array([np.cos(momenta - point).sum(axis=1).round(9).argmax() for point in path])
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    edges = np.append(starts, len(rows)) / _SAMPLES_A_LEG
    return Cut(rows[starts], edges, dict(enumerate(names)), "momentum")  # type: ignore[arg-type]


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
    axes.locator_params(axis="x", nbins=2)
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
