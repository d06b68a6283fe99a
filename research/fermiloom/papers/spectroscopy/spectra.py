"""Figures 2 to 4: the probe's chance of decaying, against its frequency."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.papers.spectroscopy import water
from fermiloom.plotting import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# qsim works in single precision, and its rounding depends on the processor.
_TOLERANCE = 5e-4


def from_hartree_fock(scan: water.Scan) -> Numbers:
    """The curves, and E_j - E_0 for the first ten excited levels."""
    _, levels = water.exact_levels()
    return {**scan.curves(), "levels": [*range(1, 11)], "transitions": levels[1:11] - levels[0]}


def with_inset() -> Numbers:
    _, levels = water.exact_levels()
    inset = {**water.INSET.curves(), "transition_1_to_7": levels[7] - levels[1]}
    return {**from_hartree_fock(water.SINGLE_FLIPS), "inset": inset}


def from_padding() -> Numbers:
    """The curves, and E_j - E_11111 for the lowest eleven levels."""
    padding, levels = water.exact_levels()
    curves = water.FROM_PADDING.curves()
    return {**curves, "levels": [*range(11)], "transitions": levels[:11] - padding}


def draw_from_hartree_fock(figure: Figure, numbers: Numbers) -> None:
    _draw_spectrum(figure, numbers, "$E_j - E_0$", top=1.0)


def draw_with_inset(figure: Figure, numbers: Numbers) -> None:
    axes = _draw_spectrum(figure, numbers, "$E_j - E_0$", top=1.0)
    inset, close = axes.inset_axes((0.585, 0.545, 0.40, 0.425)), numbers["inset"]
    # A white ground, so that the main plot's lines do not run through the inset's labels.
    axes.fill_between([1.23, 2.0], 0.42, 1.0, color="white", linewidth=0, zorder=2)
    _draw_curves(inset, close, numbers["transitions"])
    inset.axvline(close["transition_1_to_7"], color=COLOURS[2], linestyle="--", linewidth=1.1)
    inset.text(close["transition_1_to_7"] + 0.002, 0.68, "1→7", color=COLOURS[2], size=8)
    inset.set(xlim=water.INSET.window, ylim=(0, 0.8), xticks=[0.95, 1.0, 1.05, 1.1])
    inset.set_xlabel("ω (hartree)", size=8, labelpad=1)
    inset.tick_params(labelsize=8)
    inset.spines[:].set_visible(True)


def draw_from_padding(figure: Figure, numbers: Numbers) -> None:
    _draw_spectrum(figure, numbers, "$E_j - E_{11111}$", top=0.25)


def _draw_spectrum(figure: Figure, numbers: Numbers, gaps: str, *, top: float) -> Axes:
    figure.set_size_inches(7.0, 4.3)
    axes, frequencies = figure.subplots(), numbers["frequencies"]
    _draw_curves(axes, numbers, numbers["transitions"])
    half_step = (frequencies[1] - frequencies[0]) / 2
    axes.set(
        xlabel="Probe frequency ω (hartree)",
        ylabel="Decay probability of the probe",
        xlim=(frequencies[0] - half_step, frequencies[-1] + half_step),
        ylim=(0, top),
    )
    above = axes.secondary_xaxis("top")
    above.set_xticks(numbers["transitions"], map(str, numbers["levels"]), size=9)
    above.set_xlabel("Final level $j$", parse_math=True)
    axes.spines["right"].set_visible(True)
    labels = ["Trotter circuit", "Exact evolution", f"Exact transitions {gaps}"]
    legend = figure.legend(axes.lines[:3], labels, loc="outside lower center", ncols=3)
    legend.get_texts()[-1].set_parse_math(True)
    return axes


def _draw_curves(axes: Axes, curves: Numbers, transitions: list[float]) -> None:
    frequencies = curves["frequencies"]
    axes.plot(frequencies, curves["probabilities"], "-", color=COLOURS[0], linewidth=1.2)
    axes.plot(frequencies, curves["exact_probabilities"], "o", color="black", markersize=1.1)
    for frequency in transitions:
        axes.axvline(frequency, color=COLOURS[1], linestyle=":", linewidth=1.1, zorder=1)


_BASIS = (
    "The geometry, the 18 configuration state functions (six electrons in five orbitals), their "
    "order and their phases are our choices. Peak heights depend on them, and are not the paper's."
)
_CIRCUIT = "The curve is a simulated Trotter circuit without shot noise; exact evolution is added."

FIGURES = (
    PaperFigure(
        name="spectroscopy-2",
        title="Water's absorption spectrum from the Hartree-Fock state",
        caption=(
            "The probe decays where its frequency matches a transition from water's ground state. "
            "Dotted lines mark the exact transitions to the first ten excited levels; flipping "
            "single qubits barely reaches levels 7 and 10. The inset resolves levels 2 and 3 with "
            "a weaker, longer coupling, and its dashed line marks the transition from 1 to 7."
        ),
        parameters={
            **water.SINGLE_FLIPS.parameters(),
            "inset": {
                "c": water.INSET.coupling,
                "τ": water.INSET.time,
                "window": water.INSET.window,
                "points": water.INSET.points,
            },
        },
        differences=(
            "The inset's small peak from level 1 to level 7 is not reproduced. The start holds "
            "0.0018 of level 1, which gives a height of 2e-5, under a background of 1e-4.",
            _BASIS,
            "The inset's grid is ours.",
            _CIRCUIT,
        ),
        compute=with_inset,
        draw=draw_with_inset,
        tolerance=_TOLERANCE,
    ),
    PaperFigure(
        name="spectroscopy-3",
        title="The same spectrum through another coupling operator",
        caption=(
            "As spectroscopy-2, with two of the single flips in A replaced by flips of two "
            "qubits. Each of the ten transitions now has a peak."
        ),
        parameters=water.DOUBLE_FLIPS.parameters(),
        differences=(_BASIS, _CIRCUIT),
        compute=lambda: from_hartree_fock(water.DOUBLE_FLIPS),
        draw=draw_from_hartree_fock,
        tolerance=_TOLERANCE,
    ),
    PaperFigure(
        name="spectroscopy-4",
        title="Eleven levels from a start that overlaps none of them",
        caption=(
            "The start 11111 is one of 14 padding states outside the molecule's space, so phase "
            "estimation would find no level from it. The probe finds the lowest eleven, each at "
            "its energy above the padding (dotted lines)."
        ),
        parameters=water.FROM_PADDING.parameters(),
        differences=(
            "The padding lies 0.5 hartree below the Hartree-Fock energy. That is our choice, and "
            "it sets the offset of every peak.",
            "The nine strings in A and the grid are ours.",
            _BASIS,
            _CIRCUIT,
        ),
        compute=from_padding,
        draw=draw_from_padding,
        tolerance=_TOLERANCE,
    ),
)
