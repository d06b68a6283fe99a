"""A wave packet as an animation."""

import io

import numpy as np

from fermiloom.plotting import saved_figure
from fermiloom.progress import track
from fermiloom.studies.packet.plots import draw_potential
from fermiloom.studies.packet.result import Packet

SUFFIXES = (".gif",)
_MOST_FRAMES = 61
_MILLISECONDS_PER_FRAME = 70


def content(result: Packet) -> bytes:
    """A looping GIF of each particle's density."""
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
    return movie.getvalue()
