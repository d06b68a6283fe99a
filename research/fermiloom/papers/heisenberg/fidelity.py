"""The thesis's claim: fidelity above 80% for chains of up to four spins."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from fermiloom.models.xyz import xyz
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.papers.heisenberg import sweeps, wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEVICE, TIME = "fake_manila", 1.0
COUPLINGS, FIELD = (0.5, 0.3, 0.2), 0.1
LENGTHS, FIXED_STEPS = (2, 3, 4, 5), 4
STEPS, FIXED_LENGTH = (1, 2, 3, 4, 5, 6, 7, 8), 4


def chains() -> Numbers:
    """One sweep over the length, and one over the steps."""

    @cache
    def point(length: int, steps: int) -> Numbers:
        jx, jy, jz = COUPLINGS
        model = xyz(length, jx=jx, jy=jy, jz=jz, hz=FIELD)
        return sweeps.fidelities(model, ("01" * length)[:length], TIME, steps, DEVICE)

    return {
        "lengths": LENGTHS,
        "by_length": sweeps.as_curves([point(length, FIXED_STEPS) for length in LENGTHS]),
        "steps": STEPS,
        "by_steps": sweeps.as_curves([point(FIXED_LENGTH, steps) for steps in STEPS]),
    }


def draw(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(7.0, 4.4)
    figure.suptitle(f"XYZ chains on a simulated device ({DEVICE})", size="medium")
    left, right = figure.subplots(1, 2, sharey=True)
    sweeps.draw_fidelities(left, numbers["lengths"], numbers["by_length"])
    sweeps.draw_fidelities(right, numbers["steps"], numbers["by_steps"])
    left.set(xlabel="Spins in the chain", ylabel="Fidelity of the bit strings")
    left.set_title(f"(a) {FIXED_STEPS} steps", loc="left")
    right.set_xlabel("Trotter steps")
    right.set_title(f"(b) {FIXED_LENGTH} spins", loc="left")
    sweeps.add_legend(figure, left)


FIGURES = (
    PaperFigure(
        name="heisenberg-fidelity",
        title="Fidelity against chain length and steps, on a simulated device",
        caption=(
            "The fidelity (Σ√(pq))² between measured and exact bit strings, for an XYZ chain on a "
            "simulated device, against (a) its length and (b) the steps to a fixed time. The "
            "thesis claims 80% (dotted) for up to four spins after readout correction (squares). "
            "Triangles also drop shots of the wrong parity. Bars are one standard error, and "
            "mostly smaller than the markers. The measure is blind to phases."
        ),
        parameters={
            "simulated device": DEVICE,
            "J": COUPLINGS,
            "hz": FIELD,
            "t": TIME,
            "start": "0101…",
            "(a)": {"spins": LENGTHS, "steps": FIXED_STEPS},
            "(b)": {"spins": FIXED_LENGTH, "steps": STEPS},
            **sweeps.SETTINGS,
        },
        differences=(
            f"{wording.RECONSTRUCTION} The couplings, the field, the time and the start are ours.",
            wording.SIMULATED,
            wording.FILTER,
        ),
        compute=chains,
        draw=draw,
        tolerance=sweeps.TOLERANCE,
    ),
)
