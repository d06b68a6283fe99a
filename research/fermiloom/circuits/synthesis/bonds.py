"""Circuits for blocks that are a bond between two qubits, perhaps times a common string."""

from dataclasses import dataclass

from fermiloom.circuits.gates import Gate, gather, inverse
from fermiloom.circuits.synthesis.cliffords import controlled, turn
from fermimap.algebra.paulis import PauliSum, X, Z


@dataclass(frozen=True)
class Bond:
    """`string * sum_k coefficients[k] first[k] second[k]`, in factors `4 * qubit + pauli`.

    With two terms this is a hop, in a basis of its own; with three and no string, an XYZ bond.
    """

    first: tuple[int, ...]
    second: tuple[int, ...]
    coefficients: tuple[float, ...]
    string: frozenset[int]

    @property
    def qubits(self) -> tuple[int, int]:
        """The bond's two ends."""
        return self.first[0] >> 2, self.second[0] >> 2

    @property
    def couplers(self) -> list[int]:
        """At each end, the factor that anticommutes with those of the first two terms."""
        return [end[0] ^ end[1] & 3 for end in (self.first, self.second)]

    @property
    def handedness(self) -> int:
        """+1 if the Paulis of the two ends follow each other in the same cyclic sense."""
        return (
            1 if (self.first[1] - self.first[0] - self.second[1] + self.second[0]) % 3 == 0 else -1
        )

    def basis(self, one: int, two: int) -> list[Gate]:
        """The gates that make the first term `one one` and the second `two two`."""
        ends = (self.first, self.second)
        return [g for end in ends for g in turn(end[0] >> 2, {end[0] & 3: one, end[1] & 3: two})]


def as_bond(block: PauliSum) -> Bond | None:
    """The block as a bond, if its strings have that shape."""
    if len(block) not in (2, 3):
        return None
    strings = block.strings.lists()
    common = frozenset(strings[0]).intersection(*strings)
    cores = [[factor for factor in string if factor not in common] for string in strings]
    if any(len(core) != 2 for core in cores) or (common and len(block) == 3):
        return None
    first, second = zip(*cores)
    if any(len({f >> 2 for f in end}) > 1 or len(set(end)) < len(end) for end in (first, second)):
        return None
    return Bond(first, second, tuple(block.coefficients.tolist()), common)


def alone(bond: Bond) -> list[Gate]:
    """`exp(-i bond)`, at `2 (w - 1)` CNOTs for a hop of weight `w`.

    Each half of the string is folded into the nearer end of the bond, side by side.
    """
    string, frame = sorted(bond.string), []
    half = len(string) // 2
    for part, coupler in zip((string[:half], string[half:]), bond.couplers):
        if part:
            frame += gather(part) + controlled(part[0] & ~3 | Z, coupler)
    return [*frame, *core(bond), *inverse(frame)]


def under_parity(bond: Bond, parity: int) -> list[Gate]:
    """`exp(-i bond)` for a hop whose string has been gathered into the factor `parity`."""
    coupling = controlled(parity, bond.couplers[0])
    return [*coupling, *core(bond), *coupling]


def cz_then_cnot(a: int, b: int) -> list[Gate]:
    """CZ followed by a CNOT from `a` to `b`, which is a controlled `-iY`."""
    return [Gate("S_DAG", (a,)), Gate("S_DAG", (b,)), Gate("CX", (a, b)), Gate("S", (b,))]


def core(bond: Bond) -> list[Gate]:
    """The bond without its string: two CNOTs for two terms, and three for three."""
    (a, b), basis, (xx, zz, *rest) = bond.qubits, bond.basis(X, Z), bond.coefficients
    gates = [Gate("CX", (a, b)), Gate("RX", (a,), 2 * xx), Gate("RZ", (b,), 2 * zz)]
    if rest:
        # The third string is YY up to a sign, and after the CNOT YY is -X_a Z_b.
        gates += controlled(4 * a + Z, 4 * b + Z)
        gates += [Gate("RX", (a,), -2 * bond.handedness * rest[0]), *cz_then_cnot(a, b)]
    else:
        gates.append(Gate("CX", (a, b)))
    return [*basis, *gates, *inverse(basis)]
