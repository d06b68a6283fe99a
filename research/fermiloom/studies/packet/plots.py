"""A wave packet's density as a map of position and time, and as an animation."""

from __future__ import annotations

import io
import os
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.files import write_atomically
from fermiloom.plotting import saved_figure
from fermiloom.progress import track

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

    from fermiloom.studies.packet.result import Packet

_MOST_FRAMES = 61
_MILLISECONDS_PER_FRAME = 70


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


def animate(result: Packet, path: str | os.PathLike[str]) -> None:
    """Write a looping GIF of each particle's density."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    last = len(result.times) - 1
    moments = np.linspace(0, last, min(last + 1, _MOST_FRAMES)).round().astype(int)
    frames = []
    with saved_figure() as figure:
        figure.set_size_inches(6.4, 3.6)
        canvas, axes = FigureCanvasAgg(figure), figure.subplots()
        draw_potential(axes, result)
        lines = axes.plot(result.positions, result.densities[0].T)
        if len(lines) > 1:
            axes.legend(lines, [f"particle {a}" for a in range(len(lines))], loc="upper right")
        for moment in track(moments, "Frames"):
            for line, density in zip(lines, result.densities[moment]):
                line.set_ydata(density)
            axes.set_title(f"time {result.times[moment]:.3g}", loc="left")
            canvas.draw()
            figure.set_layout_engine("none")  # The axes must stand still from frame to frame.
            frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    movie = io.BytesIO()
    frames[0].save(
        movie,
        "GIF",
        save_all=True,
        append_images=frames[1:],
        duration=_MILLISECONDS_PER_FRAME,
        loop=0,
    )
    write_atomically(path, movie.getvalue())
