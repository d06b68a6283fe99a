"""Figure 1: the circuit that is run at each frequency of the probe."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.plotting import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PROBE, _SYSTEM = 0, 1
_HALF_HEIGHT = 0.3


def diagram() -> Numbers:
    """The boxes of the whole circuit and of one step, in order, each with the wires it spans."""
    both = [_PROBE, _SYSTEM]
    free = [
        {"label": r"$e^{+i\omega Z\,\delta/4}$", "wires": [_PROBE]},
        {"label": r"$e^{-iH_S\,\delta/2}$", "wires": [_SYSTEM]},
    ]
    coupling = [{"label": r"$e^{-ic\,A\otimes X\,\delta}$", "wires": both}]
    whole = [{"label": r"$U(\tau)=e^{-iH\tau}$", "wires": both}]
    return {"circuit": [whole], "step": [free, coupling, free]}


def draw(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(6.0, 3.9)
    whole, step = figure.subplots(2)
    _draw_boxes(whole, numbers["circuit"], [r"Probe $|1\rangle$", r"System $|\psi_s\rangle$"])
    _draw_meter(whole, 5.5)
    hamiltonian = r"$H = H_S - \frac{\omega}{2} Z + c\,A\otimes X$"
    whole.set_title(f"(a) The circuit, with {hamiltonian}", loc="left", parse_math=True)
    _draw_boxes(step, numbers["step"], ["Probe", "System"])
    step.set_title(r"(b) One of the $\tau/\delta$ steps of $U(\tau)$", loc="left", parse_math=True)


def _draw_boxes(axes: Axes, columns: list[list[dict[str, Any]]], labels: list[str]) -> None:
    axes.set(xlim=(-1.3, 6.2), ylim=(1.5, -0.45), aspect="equal")
    axes.set_axis_off()
    axes.hlines([_PROBE, _SYSTEM], 0, 6, color="black", linewidth=1, zorder=0)
    axes.plot([0.2, 0.32], [_SYSTEM + 0.1, _SYSTEM - 0.1], "-", color="black", linewidth=1)
    axes.text(0.2, _SYSTEM - 0.13, "$n$", parse_math=True)
    for wire, label in enumerate(labels):
        axes.text(-0.1, wire, label, ha="right", va="center", parse_math=True)
    half_width = 0.68 if len(columns) > 1 else 1.2
    for place, column in enumerate(columns):
        x = 3.1 + 1.75 * (place - (len(columns) - 1) / 2)
        for box in column:
            top, bottom = min(box["wires"]), max(box["wires"])
            _draw_frame(axes, x, half_width, top, bottom, COLOURS[0])
            middle = (top + bottom) / 2
            axes.text(x, middle, box["label"], ha="center", va="center", size=13, parse_math=True)


def _draw_frame(axes: Axes, x: float, half_width: float, top: int, bottom: int, ink: str) -> None:
    from matplotlib.patches import Rectangle

    corner, height = (x - half_width, top - _HALF_HEIGHT), bottom - top + 2 * _HALF_HEIGHT
    axes.add_patch(Rectangle(corner, 2 * half_width, height, fc="white", ec=ink, linewidth=1.4))


def _draw_meter(axes: Axes, right: float) -> None:
    from matplotlib.patches import Arc

    x = right + 0.15
    _draw_frame(axes, x, 0.36, _PROBE, _PROBE, "black")
    axes.add_patch(Arc((x, _PROBE + 0.15), 0.5, 0.45, theta1=180, theta2=360))
    axes.plot([x, x + 0.18], [_PROBE + 0.15, _PROBE - 0.18], "-", color="black", linewidth=1)


FIGURES = (
    PaperFigure(
        name="spectroscopy-1",
        title="The probe-qubit circuit",
        caption=(
            "A probe qubit of frequency ω starts excited, and is coupled with strength c to the n "
            "qubits of the system through the operator A. After a time τ the probe alone is "
            "measured. It is likely to have decayed only if ω matches a transition of the system."
        ),
        parameters={"mode": "absorption", "product formula": "second order"},
        differences=(
            "It is drawn from the paper's description, and the step in panel (b) is ours. In a "
            "run, the half steps of neighbours merge.",
            "Z is the usual Pauli matrix, which is minus the paper's sigma-z: the probe's state 1 "
            "lies at +ω/2.",
        ),
        compute=diagram,
        draw=draw,
    ),
)
