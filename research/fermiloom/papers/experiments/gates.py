"""What the Hubbard model costs on three kinds of chip, beside the published circuits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fermiloom.papers.experiments.layout import frame
from fermiloom.papers.experiments.published import HERON_CHAINS, WILLOW_SQUARES, Count
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.plotting import COLOURS
from fermiloom.progress import track
from fermiloom.studies.circuit.study import export

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

U, STEP = 4, 0.2
SIDES, SQUARE_STEPS = (3, 4, 5, 6, 7), 3
LENGTHS, CHAIN_STEPS = (10, 20, 40, 60), 15
DEVICES = {"line": "120", "heavy-hex": "fake_boston", "grid": "12x10"}

# Heavy-hex holds a long line, so those two curves may coincide. Both must stay in sight.
_LOOKS: dict[str, dict[str, Any]] = {
    "line": {
        "label": "Ours on a line",
        "color": COLOURS[4],
        "linestyle": "-",
        "marker": "o",
        "ms": 4,
    },
    "heavy-hex": {"label": "On heavy-hex", "color": COLOURS[1], "linestyle": (0, (3, 3))}
    | {"marker": "H", "fillstyle": "none", "ms": 10},
    "grid": {"label": "On a grid", "color": COLOURS[0], "linestyle": "-", "marker": "s", "ms": 5},
}
_PUBLISHED: dict[str, Any] = {"label": "Published", "color": "black", "linestyle": "none"}
_PUBLISHED |= {"marker": "*", "ms": 10, "markeredgewidth": 0}
_CREDIT = "Willow: Phasecraft, arXiv:2510.26845. Heron: Q-CTRL, arXiv:2605.04025"


def cost(lattice: str, steps: int, device: str) -> Numbers:
    """Second-order steps from the Néel state, up to the measurement of every mode."""
    built = export(
        "hubbard",
        lattice=lattice,
        u=U,
        initial="neel",
        time=STEP * steps,
        steps=steps,
        device=device,
    )
    return {"gates": built.two_qubit_gates, "depth": built.two_qubit_depth, "scheme": built.scheme}


def costs(lattices: Sequence[str], steps: int) -> Numbers:
    """For each kind of chip, the cost of each lattice."""
    return {
        chip: [cost(lattice, steps, device) for lattice in track(lattices, chip, len(lattices))]
        for chip, device in DEVICES.items()
    }


def count() -> Numbers:
    return {
        "squares": {"sizes": SIDES, **costs([f"{n}x{n}" for n in SIDES], SQUARE_STEPS)},
        "chains": {"sizes": LENGTHS, **costs([str(n) for n in LENGTHS], CHAIN_STEPS)},
    }


def draw(figure: Figure, numbers: Numbers) -> None:
    frame(figure, "The Hubbard model, built for a chip", _CREDIT)
    part = figure.add_subfigure(figure.add_gridspec()[0])
    squares, chains = part.subplots(2, 2, sharex="col").T
    _draw_family(squares, numbers["squares"], "Willow", WILLOW_SQUARES, "grid")
    _draw_family(chains, numbers["chains"], "Heron", HERON_CHAINS, "heavy-hex")
    squares[0].set(title=f"Square lattice, {SQUARE_STEPS} steps", ylabel="two-qubit gates")
    squares[1].set(xlabel="lattice", ylabel="two-qubit depth")
    squares[1].set_xticks(SIDES, [f"{n}x{n}" for n in SIDES])
    chains[0].set_title(f"Chain, {CHAIN_STEPS} steps")
    chains[1].set(xlabel="sites", xticks=LENGTHS, xlim=(5, 1.3 * LENGTHS[-1]))
    part.align_ylabels()
    part.legend(handles=squares[0].lines, loc="outside lower center", ncols=4)


def _draw_family(
    panels: Sequence[Axes], family: Numbers, device: str, counts: Sequence[Count], like: str
) -> None:
    """Each published count is written beside ours on the chip that is `like` its device."""
    sizes = family["sizes"]
    for axes, key in zip(panels, ("gates", "depth"), strict=True):
        for chip, look in _LOOKS.items():
            axes.plot(sizes, [point[key] for point in family[chip]], **look)
        known = {each.size: value for each in counts if (value := getattr(each, key))}
        axes.plot(list(known), list(known.values()), **_PUBLISHED)
        for size, value in known.items():
            ours = family[like][sizes.index(size)][key]
            beside: dict[str, Any] = {"textcoords": "offset points", "size": 9}
            offset, side = ((9, 4), "left") if size == sizes[-1] else ((-7, 7), "right")
            axes.annotate(f"{device}: {value:,}", (size, value), offset, ha=side, **beside)
            colour = _LOOKS[like]["color"]
            axes.annotate(f"ours: {ours:,}", (size, ours), (9, -11), color=colour, **beside)
        axes.margins(x=0.11)
        axes.set_ylim(0, 1.15 * axes.dataLim.ymax)
        axes.yaxis.set_major_formatter("{x:,g}")
        axes.grid(axis="y", color="0.92")


FIGURES = (
    PaperFigure(
        name="experiments-gates",
        title="Gates and depth on a line, a grid and heavy-hex, beside the published circuits",
        caption=(
            "Second-order steps of the open Hubbard model from the Néel state, in Jordan-Wigner, "
            "as `circuit --device` builds them. Gates are CNOTs or CZs, and depth counts those "
            "alone. Stars are the circuits that Phasecraft ran on Willow's square grid "
            "(arXiv:2510.26845) and Q-CTRL on a Heron's heavy-hex (arXiv:2605.04025). The "
            "coloured number beside each is ours, on the same kind of chip. Heavy-hex runs the "
            "line's circuit. The grid gives each spin a rail of a ladder, which saves gates; but "
            "its folds deepen a chain's circuit, and 60 sites leave no room for them."
        ),
        parameters={
            "model": "hubbard",
            "u": U,
            "initial": "neel",
            "order": 2,
            "step": STEP,
            "squares": {"sides": SIDES, "steps": SQUARE_STEPS},
            "chains": {"sites": LENGTHS, "steps": CHAIN_STEPS},
            "devices": DEVICES,
        },
        differences=(
            "The published circuits ran on hardware. Ours are counted, and have not.",
            "Our grid is a perfect 12x10, and not Willow's own graph. Our heavy-hex is a stored "
            "calibration's, without its dead couplers.",
            "Steps are equal in number, and not in accuracy: each circuit has its own order of "
            "terms, and so its own Trotter error. The starts are not all the same, either.",
            "Willow's depth is approximate, and we have none for its 4x4. Q-CTRL's counts are "
            "taken at second hand; its 30 steps, mirrored in pairs, are 15 of ours.",
        ),
        compute=count,
        draw=draw,
        # A seeded search may end elsewhere with another release of a library.
        relative_tolerance=0.02,
    ),
)
