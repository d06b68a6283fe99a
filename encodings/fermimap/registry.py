"""The encodings by name."""

from collections.abc import Iterable
from importlib import import_module
from inspect import signature
from numbers import Integral
from typing import TYPE_CHECKING, Any

from fermimap.errors import NotApplicable
from fermimap.naming import lookup

if TYPE_CHECKING:
    from fermimap.encoding import Encoding
    from fermimap.ladders import Operator
    from fermimap.problem import ModeOrder

# Each module has `build(problem, *, mode_order=its default, ...) -> Encoding`.
_MODULES = {
    "jordan-wigner": "fermimap.jordan_wigner",
    "bravyi-kitaev": "fermimap.bravyi_kitaev",
    "parity": "fermimap.parity",
    "ternary-tree": "fermimap.ternary_tree",
    "adaptive-tree": "fermimap.adaptive_tree",
    "auxiliary": "fermimap.auxiliary",
    "superfast": "fermimap.superfast",
    "compact": "fermimap.compact",
}
_ALIASES = {"jw": "jordan-wigner", "bk": "bravyi-kitaev", "aux": "auxiliary"}
MOST_MODES = 10_000_000


def names() -> list[str]:
    """The name of every encoding."""
    return list(_MODULES)


def full_name(name: str) -> str:
    """The name that `name` or its short form stands for."""
    return _ALIASES.get(name) or lookup("encoding", name, _MODULES)


def build(
    name: str,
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
        name: One of `names()`, or `jw`, `bk` or `aux`.
        hamiltonian: A `FermionOperator` or `InteractionOperator`. An encoding that does not
            depend on the couplings needs only `n_modes`.
        n_modes: The number of modes, if more than the Hamiltonian shows.
        mode_order: `"natural"`, `"auto"`, or the modes listed in the order that they take.
        occupied: The filled modes of a state in the sector wanted, where only one can be held.
        taper: Remove a qubit for each parity that the Hamiltonian conserves.
        **options: The encoding's own, such as the auxiliary encoding's `angle`.
    """
    from fermimap.ladders import count_modes
    from fermimap.problem import Problem
    from fermimap.symmetry import conserved_parities
    from fermimap.tapering import tapered

    builder = import_module(_MODULES[full_name(name)]).build
    for option in options:
        lookup(f"option of {full_name(name)}", option, list(signature(builder).parameters)[1:])
    if hamiltonian is None and n_modes is None:
        raise ValueError("give a Hamiltonian or n_modes, so that the number of modes is known")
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
        raise NotApplicable(f"the {full_name(name)} encoding does not apply: {error}") from error
    if not taper:
        return encoding
    return tapered(
        encoding, conserved_parities(problem.majoranas, problem.n_modes), problem.occupied
    )
