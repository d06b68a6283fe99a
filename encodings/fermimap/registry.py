"""The encodings by name."""

from collections.abc import Iterable
from functools import partial
from importlib import import_module
from inspect import signature
from numbers import Integral
from typing import TYPE_CHECKING, Any

from fermimap.errors import NotApplicable
from fermimap.naming import lookup

if TYPE_CHECKING:
    from fermimap.algebra.ladders import Operator
    from fermimap.encoding import Encoding
    from fermimap.graphs.problem import ModeOrder, Problem

# Each module has `build(problem, *, mode_order=its default, ...) -> Encoding`.
_MODULES = {
    "jordan-wigner": "fermimap.maps.jordan_wigner",
    "bravyi-kitaev": "fermimap.maps.bravyi_kitaev",
    "parity": "fermimap.maps.parity",
    "ternary-tree": "fermimap.maps.ternary_tree",
    "adaptive-tree": "fermimap.maps.adaptive_tree",
    "auxiliary": "fermimap.maps.auxiliary",
    "superfast": "fermimap.maps.superfast",
    "compact": "fermimap.maps.compact",
}
_ALIASES = {"jw": "jordan-wigner", "bk": "bravyi-kitaev", "aux": "auxiliary"}
MOST_MODES = 10_000_000


def names() -> list[str]:
    """The name of every encoding."""
    return list(_MODULES)


def full_name(name: str) -> str:
    """The name that `name` or its short form stands for."""
    return _ALIASES.get(name) or lookup("encoding", name, _MODULES)


def is_binary_code(value: Any) -> bool:
    """Whether this is OpenFermion's `BinaryCode`, without importing OpenFermion to find out."""
    return any(
        (base.__module__.partition(".")[0], base.__name__) == ("openfermion", "BinaryCode")
        for base in type(value).__mro__
    )


def build(
    name: Any,
    hamiltonian: "Operator | None" = None,
    *,
    n_modes: int | None = None,
    mode_order: "ModeOrder | None" = None,
    occupied: Iterable[int] = (),
    taper: bool = False,
    **options: Any,
) -> "Encoding":
    """Build an encoding for a Hamiltonian.

    Args:
        name: One of `names()`, or `jw`, `bk` or `aux`; a table from `from_majoranas`; or a
            linear `BinaryCode` of OpenFermion.
        hamiltonian: A `FermionOperator` or `InteractionOperator`. An encoding that does not
            depend on the couplings needs only `n_modes`.
        n_modes: The number of modes, if more than the Hamiltonian shows.
        mode_order: `"natural"`, `"auto"`, or the modes listed in the order that they take.
        occupied: The filled modes of a state in the sector wanted, where only one can be held.
        taper: Remove a qubit for each parity that the Hamiltonian conserves.
        **options: The encoding's own, such as the auxiliary encoding's `angle`.
    """
    from fermimap.algebra.ladders import count_modes
    from fermimap.algebra.majoranas import MajoranaSum
    from fermimap.graphs.problem import Problem
    from fermimap.graphs.symmetry import conserved_parities
    from fermimap.tapering import tapered

    if isinstance(name, str):
        name = full_name(name)
        builder = import_module(_MODULES[name]).build
    else:
        given = _given(name, n_modes, taper)
        name, n_modes, builder = given.name, given.n_modes, partial(_placed, given)
    for option in options:
        lookup(f"option of {name}", option, list(signature(builder).parameters)[1:])
    if hamiltonian is None and n_modes is None:
        raise ValueError("give a Hamiltonian or n_modes, so that the number of modes is known")
    if isinstance(hamiltonian, MajoranaSum):
        needed = hamiltonian.n_modes
    else:
        needed = 0 if hamiltonian is None else count_modes(hamiltonian)
    n_modes = needed if n_modes is None else n_modes
    if not isinstance(n_modes, Integral) or not needed <= n_modes <= MOST_MODES:
        raise ValueError(
            f"cannot encode {n_modes} modes: n_modes must be a whole number, at least the "
            f"{needed} that the Hamiltonian acts on and at most {MOST_MODES:,}"
        )
    if mode_order is not None:
        options["mode_order"] = mode_order
    problem = Problem(hamiltonian, int(n_modes), tuple(occupied))
    if not all(mode in range(problem.n_modes) for mode in problem.occupied):
        raise ValueError(f"occupied must list modes from 0 to {problem.n_modes - 1}")
    try:
        encoding: Encoding = builder(problem, **options)
    except NotApplicable as error:
        raise NotApplicable(f"the {name} encoding does not apply: {error}") from error
    if not taper:
        return encoding
    return tapered(
        encoding, conserved_parities(problem.majoranas, problem.n_modes), problem.occupied
    )


def _given(source: Any, n_modes: int | None, taper: bool) -> "Encoding":
    """A user's table or code as it stands."""
    from fermimap.maps.binary_code import SectorCode, from_binary_code
    from fermimap.maps.custom import Table

    given = from_binary_code(source) if is_binary_code(source) else source
    if not isinstance(given, Table | SectorCode):
        raise ValueError(
            f"cannot build an encoding from a {type(source).__name__}; give a name, "
            "a table from from_majoranas, or OpenFermion's BinaryCode"
        )
    if n_modes not in (None, given.n_modes):
        raise ValueError(f"{given.name} has {given.n_modes} modes, not {n_modes}; omit n_modes")
    if taper and given.fixed_parities:
        raise NotApplicable("the code already saves qubits by fixing parities; do not taper it")
    return given


def _placed(
    given: "Encoding", problem: "Problem", *, mode_order: "ModeOrder" = "natural"
) -> "Encoding":
    from fermimap.maps.tables import table_encoding

    if not given.fixed_parities:
        return table_encoding(given.name, given.generators, problem, mode_order)
    if not (isinstance(mode_order, str) and mode_order in ("natural", "auto")):
        raise ValueError("a code that saves qubits names its own modes; leave out the mode order")
    # Each of these refuses what lies outside the code's sector.
    if problem.hamiltonian is not None:
        given.images(problem.majoranas.monomials)
    if problem.occupied:
        given.representative(problem.occupied)
    return given
