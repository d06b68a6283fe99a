"""The memory that a scan takes, known before any of it is allocated."""

from collections.abc import Iterable

from fermiloom.simulation.subspace.basis import Basis, format_count
from fermiloom.studies.spectrum.lanczos import DEPTH
from fermimap.algebra.paulis import PauliSum
from fermimap.memory import require_memory

_BYTES_PER_STATE = 16 * DEPTH + 2400  # Lanczos vectors, and the rows of a batch of frequencies.
_BYTES_PER_ENTRY = 150  # While the sparse matrix of system and probe is put together.


def require_sparse(count: int, operators: Iterable[PauliSum], qualifier: str = "") -> None:
    """Refuse a scan over this many states that would not fit beside the operators' matrices."""
    moves = {x for operator in operators for x, _ in operator.masks()}
    # A hop moves about half of the states, and a term of two bodies far fewer.
    entries = sum(0.5 ** max(x.bit_count() - 1, 0) for x in moves)
    require_memory(
        count * int(_BYTES_PER_STATE + _BYTES_PER_ENTRY * entries),
        f"a scan over {qualifier}{format_count(count)} states",
        "use a smaller system, or fewer particles or holes",
    )


def require_dense(basis: Basis) -> None:
    """Refuse a basis on which there is no room to diagonalise a system beside a probe."""
    what = f"the dense matrices of {len(basis):,} states"
    require_memory(320 * len(basis) ** 2, what, "use a smaller system")
