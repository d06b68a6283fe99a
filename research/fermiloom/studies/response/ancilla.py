"""The circuit in which an ancilla measures one correlation.

From `|+>` the ancilla controls a Pauli string `B` before the evolution `U` and a string `A` after
it, but not `U`. Its `<X> + i <Y>` is then `<U+ A U B>`. If particles are conserved,

    <{a_p(t), a+_q}> = Re <g_2p(t) g_2q> + i Re <g_2p+1(t) g_2q>
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit, Gate, inverse
from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermiloom.states.sectors import numbers_of
from fermiloom.studies.options import listed
from fermiloom.studies.response.kinds import Kind
from fermimap.algebra.rows import Rows

if TYPE_CHECKING:
    import cirq

PARTS = ("real", "imaginary")
_TO_X = {"X": [], "Y": ["S_DAG"], "Z": ["H"]}


def checked_pair(pair: Any, model: Model) -> tuple[int, int]:
    """Two modes; by default mode 0 twice."""
    names = ["0", "0"] if pair is None else list(map(str, listed(pair)))
    if len(names) != 2 or not all(name.isdecimal() and int(name) < model.size for name in names):
        raise ValueError(f"the pair must be two modes from 0 to {model.size - 1}, not {pair!r}")
    return int(names[0]), int(names[1])


def require_circuit(system: System, kind: Kind) -> None:
    """Refuse a particle's correlation where two Pauli strings cannot give it."""
    if kind.name != "particle":
        return
    model, encoding = system.model, system.encoding
    if encoding.superselected:
        raise ValueError(
            f"the {encoding.name} encoding holds one parity sector, so no circuit in it adds a "
            "particle; use one that holds them all, such as jordan-wigner"
        )
    if numbers_of(model, (0,) * model.size)[0] is None:
        raise ValueError(
            f"{model.name} does not conserve particles, so one circuit does not give their "
            "correlation; use --kind charge, or a simulator and no QASM file"
        )


def ancilla_circuit(
    system: System,
    prepared: Sequence[Gate],
    formula: Formula,
    kind: Kind,
    pair: tuple[int, int],
    steps: int,
    part: str,
) -> Circuit:
    """After the first `steps` steps, the mean of Z on the last qubit is this part."""
    (p, q), ancilla, is_imaginary = pair, system.n_qubits, part == "imaginary"
    late: tuple[list[int], complex]
    early: tuple[list[int], complex]
    if kind.name == "particle":
        late, early = ([2 * p + is_imaginary], 1), ([2 * q], 1)
    else:
        late, early = ([2 * p, 2 * p + 1], -1j), ([2 * q, 2 * q + 1], -1j)
    turn = ["S_DAG"] * (is_imaginary and kind.name != "particle")
    gates = [
        *prepared,
        Gate("H", (ancilla,)),
        *_controlled(system, *early),
        *(formula.circuit(system, steps).gates if steps else ()),
        *_controlled(system, *late),
        *(Gate(name, (ancilla,)) for name in (*turn, "H")),
    ]
    return Circuit(ancilla + 1, gates)


def measured(circuit: Circuit) -> "cirq.Circuit":
    """With its ancilla measured."""
    import cirq

    return circuit.to_cirq() + cirq.measure(cirq.LineQubit(circuit.n_qubits - 1), key="ancilla")


def _controlled(system: System, majoranas: list[int], factor: complex) -> list[Gate]:
    """A Hermitian product of Majoranas, where the ancilla reads 1."""
    ancilla, gates = system.n_qubits, list[Gate]()
    ((label, sign),) = system.encoding.images(Rows.of([majoranas])).times(factor, ancilla).items()
    for pauli, qubit in ((word[0], int(word[1:])) for word in label.split()):
        turn = [Gate(name, (qubit,)) for name in _TO_X[pauli]]
        gates += [*turn, Gate("CX", (ancilla, qubit)), *inverse(turn)]
    return gates + [Gate("Z", (ancilla,))] * bool(sign.real < 0)
