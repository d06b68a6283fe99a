"""A wave packet's density as a map of position and time, and at three times."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fermiloom.studies.packet.tables import title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

    from fermiloom.studies.packet.result import Packet


def draw(figure: Figure, result: Packet) -> None:
    particles = result.widths.shape[1]
    figure.set_size_inches(10, 0.8 + 3 * particles)
    for a, (left, right) in enumerate(figure.subplots(particles, 2, squeeze=False)):
        draw_density(left, result.positions, result.times, result.densities[:, a])
        draw_potential(right, result)
        for k in sorted({0, len(result.times) // 2, len(result.times) - 1}):
            right.plot(
                result.positions, result.densities[k, a], label=f"time {result.times[k]:.3g}"
            )
        right.legend(loc="upper center", ncols=3, fontsize="small")
        left.set_title(f"particle {a}" if particles > 1 else "")
    figure.suptitle(title(result))


def draw_density(axes: Axes, positions: ArrayLike, times: ArrayLike, density: ArrayLike) -> None:
    """Position runs to the right and time upwards."""
    mesh = axes.pcolormesh(positions, times, density, vmin=0, rasterized=True)
    axes.figure.colorbar(mesh, ax=axes, label="density")
    axes.set(xlabel="position", ylabel="time")


def draw_potential(axes: Axes, result: Packet) -> None:
    """Shade the potential behind the curves of `axes`, on a scale of its own."""
    axes.set(
        xlabel="position", ylabel="density", xmargin=0, ylim=(0, 1.25 * result.densities.max())
    )
    if np.ptp(result.potential) == 0:
        return
    behind, floor = axes.twinx(), result.potential.min()
    behind.fill_between(result.positions, floor, result.potential, color="0.88")
    behind.set(ylabel="potential (shaded)", xmargin=0)
    # Steep walls would otherwise flatten the part of the potential that the packet visits.
    visited = result.densities.max((0, 1)) > 1e-3 * result.densities.max()
    span = result.potential[visited].max() - floor or np.ptp(result.potential)
    behind.set_ylim(floor, floor + 1.3 * span)
    behind.spines["right"].set_visible(True)
    axes.set(zorder=1, facecolor="none")
