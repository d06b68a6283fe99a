"""The benchmark: three spins of the isotropic chain, at three times."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.models.xyz import xyz
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.papers.heisenberg import sweeps, wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEVICE, INITIAL = "fake_jakarta", "110"
TIMES, STEPS = (1.0, 2.0, 3.0), (1, 2, 3, 4, 5, 6, 7, 8)


def benchmark() -> Numbers:
    """For each time, the fidelities against the steps."""
    model = xyz(len(INITIAL), jx=1, jy=1, jz=1)
    curves = [
        sweeps.as_curves([sweeps.fidelities(model, INITIAL, time, n, DEVICE) for n in STEPS])
        for time in TIMES
    ]
    return {"times": TIMES, "steps": STEPS, "curves": curves}


def draw(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(7.0, 4.2)
    figure.suptitle(f"Three spins from {INITIAL} on a simulated device ({DEVICE})", size="medium")
    panels = figure.subplots(1, len(numbers["times"]), sharey=True)
    for letter, axes, time, curves in zip("abc", panels, numbers["times"], numbers["curves"]):
        sweeps.draw_fidelities(axes, numbers["steps"], curves)
        axes.set(xlabel="Trotter steps", ylim=(0, 1.03))
        axes.set_title(f"({letter}) t = {time:g}", loc="left")
    panels[0].set_ylabel("Fidelity of the bit strings")
    sweeps.add_legend(figure, panels[0])


FIGURES = (
    PaperFigure(
        name="heisenberg-benchmark",
        title="The three-spin benchmark, on a simulated device",
        caption=(
            "The fidelity (Σ√(pq))² between measured and exact bit strings, for three spins with "
            "J = (1, 1, 1) on a simulated device. Few steps leave Trotter error (dashed), which "
            "is erratic while a step is long: one step scores well at t = 3 only because it and "
            "exact evolution both return to the start at t = π. Many steps gather gate noise. "
            "Triangles drop shots of the wrong magnetisation. Bars are one standard error, and "
            "mostly smaller than the markers."
        ),
        parameters={
            "simulated device": DEVICE,
            "J": (1, 1, 1),
            "start": INITIAL,
            "t": TIMES,
            "steps": STEPS,
            **sweeps.SETTINGS,
        },
        differences=(
            f"{wording.RECONSTRUCTION} The model, start, times and steps follow the author's "
            "public notebooks, which ran on ibmq_jakarta. The formula's order and the shots are "
            "ours.",
            wording.SIMULATED,
            wording.FILTER,
        ),
        compute=benchmark,
        draw=draw,
        tolerance=sweeps.TOLERANCE,
    ),
)
