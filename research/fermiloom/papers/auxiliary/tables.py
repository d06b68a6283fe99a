"""Equations 12 and 13: the link operators and the hops of four modes, qubit by qubit."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from fermiloom.papers.auxiliary.graphs import FOUR_MODES, encoded
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.plotting import COLOURS
from fermimap.algebra.paulis import PauliSum
from fermimap.maps.auxiliary.encoding import AuxiliaryEncoding

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PHASES = {1: "", -1: "-", 1j: "i", -1j: "-i"}
# The ratio of Y's coefficient to X's.
_LADDERS = {1j: "A", -1j: "A^\\dagger"}


def tables() -> Numbers:
    """Each row is an operator's name and its factor on each qubit, all in TeX."""
    from openfermion import FermionOperator

    encoding = cast(AuxiliaryEncoding, encoded(FOUR_MODES).encoding)
    layout = encoding.layout
    links = {(p, q): f"M_{{{p + 1}{q + 1}}}" for p, q in layout.links.tolist()}
    hops = [*links, *((p, p + 1) for p in range(encoding.n_modes - 1))]
    return {
        "qubits": [
            f"{mode + 1}" + "'" * k
            for mode in encoding.mode_order
            for k in range(1 + layout.auxiliaries[mode])
        ],
        "links": {
            name: factors(stabilizer)
            for name, stabilizer in zip(links.values(), encoding.stabilizers, strict=True)
        },
        "hops": {
            f"a^\\dagger_{p + 1} {links.get((p, q), '')} a_{q + 1}": factors(
                encoding.encode(FermionOperator(((p, 1), (q, 0))))
            )
            for p, q in hops
        },
    }


def factors(product: PauliSum) -> list[str]:
    """Split a product of Paulis, A = (X + iY)/2 and A+ into one factor for each qubit.

    The phase joins the first Pauli factor, as in the paper.
    """
    terms = dict(product.terms())
    first = min(terms)
    cells, phase = ["I"] * product.n_qubits, terms[first] * len(terms)
    for k, (qubit, letter) in enumerate(first):
        partner = (*first[:k], (qubit, "Y"), *first[k + 1 :])
        is_ladder = letter == "X" and partner in terms
        cells[qubit] = _LADDERS[terms[partner] / terms[first]] if is_ladder else letter
    carrier = next(qubit for qubit, letter in first if cells[qubit] == letter)
    cells[carrier] = _PHASES[phase] + cells[carrier]
    return cells


def draw_tables(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(6.2, 4.2)
    titles = {"links": "(a) Link operators", "hops": "(b) Hops, with $A = (X + iY)/2$"}
    heights = [len(numbers[key]) + 1 for key in titles]
    panels = figure.subplots(2, height_ratios=heights, gridspec_kw={"hspace": 0.08})
    for axes, (key, title) in zip(panels, titles.items(), strict=True):
        _typeset(axes, numbers["qubits"], numbers[key])
        axes.set_title(title, loc="left", parse_math=True)


def _typeset(axes: Axes, qubits: list[str], rows: dict[str, list[str]]) -> None:
    """A ruled table in which auxiliary qubits are shaded and identities are faint."""
    left, right, bottom = -2.1, len(qubits) - 0.5, len(rows) + 0.5
    for y, (name, cells) in enumerate([("\\mathrm{Qubit}", qubits), *rows.items()]):
        for x, cell in [(-1.3, name), *enumerate(cells)]:
            axes.text(
                x,
                y + 0.2,
                _formula(cell),
                ha="center",
                size=13,
                color="0.6" if cell == "I" else "black",
                parse_math=True,
                math_fontfamily="stix",
            )
    for x, qubit in enumerate(qubits):
        if qubit.endswith("'"):
            axes.axvspan(x - 0.5, x + 0.5, color=COLOURS[4], alpha=0.14, linewidth=0)
    axes.hlines([-0.5, 0.5, bottom], left, right, "black", linewidth=[1.1, 0.5, 1.1], clip_on=False)
    axes.set(xlim=(left, right), ylim=(bottom, -0.5))
    axes.set_axis_off()


def _formula(tex: str) -> str:
    """Matplotlib spaces signs and daggers as binary operators, and makes primes too small."""
    tight = tex.rstrip("'").replace("-", "{-}").replace("\\dagger", "{{\\dagger}}")
    return f"${tight}$" + "\N{PRIME}" * tex.count("'")


FIGURES = (
    PaperFigure(
        name="auxiliary-tables",
        title="Link operators and hops of the four-mode graph",
        caption=(
            "The operators of auxiliary-1 on its eight qubits; auxiliary qubits are primed and "
            "shaded. Each link operator M carries a string of Z, which cancels the string of the "
            "hop along that link, so that no hop acts on more than four qubits."
        ),
        parameters=FOUR_MODES,
        differences=(
            "The entries are computed from the encoding, and agree with Eqs. 12 and 13. The "
            "three hops along the backbone are each written out.",
        ),
        compute=tables,
        draw=draw_tables,
    ),
)
