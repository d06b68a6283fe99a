"""The circuit of one bond, as the synthesis makes it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.circuits.drawing import columns_of, draw_columns
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.synthesis import synthesise
from fermiloom.models.xyz import xyz
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.papers.heisenberg import wording

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COUPLINGS = ((0.5, 0.3, 0.2), (0.5, 0.3, 0.0))
TIME = 1.0


def bonds() -> Numbers:
    """The gates of `exp(-i t (Jx XX + Jy YY + Jz ZZ))`, each as name, qubits and angle."""
    circuits = []
    for jx, jy, jz in COUPLINGS:
        system = encode_model(xyz(2, jx=jx, jy=jy, jz=jz), None, "natural")
        circuits.append({"couplings": [jx, jy, jz], "gates": synthesise(system, TIME, 1, 1).gates})
    return {"circuits": circuits}


def circuit_of(bond: Numbers) -> Circuit:
    return Circuit(2, [Gate(name, tuple(qubits), angle) for name, qubits, angle in bond["gates"]])


def draw(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(6.2, 3.3)
    formula = r"$\exp[-it\,(J_x XX + J_y YY + J_z ZZ)]$"
    figure.suptitle(f"One bond, {formula}, at $t$ = {TIME:g}", size="medium", parse_math=True)
    panels = figure.subplots(len(numbers["circuits"]))
    for letter, axes, bond in zip("ab", panels, numbers["circuits"]):
        circuit = circuit_of(bond)
        draw_columns(axes, columns_of(circuit), ["Spin 0", "Spin 1"])
        couplings = ", ".join(f"{j:g}" for j in bond["couplings"])
        axes.set_title(f"({letter}) J = ({couplings}): {circuit.two_qubit_gates} CNOTs", loc="left")
        axes.set_xlim(panels[0].get_xlim())
        for label in axes.texts:
            label.set_fontsize(8.5)


FIGURES = (
    PaperFigure(
        name="heisenberg-bond",
        title="One Heisenberg bond in three CNOTs, or two",
        caption=(
            "The gates that the synthesis gives for one bond; both circuits are exact. (a) Three "
            "couplings cost three CNOTs, against six for separate rotations. (b) If one is zero, "
            "two suffice. Each rotation turns by ±2Jt for one coupling J, and the others are "
            "Clifford gates that do not depend on J or t."
        ),
        parameters={"J": COUPLINGS, "t": TIME},
        differences=(
            f"{wording.RECONSTRUCTION} The arrangement of the gates and the couplings are ours.",
        ),
        compute=bonds,
        draw=draw,
    ),
)
