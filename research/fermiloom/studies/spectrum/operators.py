"""The operator `A` through which the probe touches the system."""

from os import PathLike
from typing import Any

import numpy as np

from fermiloom.models.load import is_typed, load_model, load_operator
from fermiloom.models.model import Model
from fermiloom.models.operators import matrix_operator
from fermiloom.models.rounding import is_noise, report_noise
from fermiloom.states.state import State
from fermiloom.studies.spectrum.named import is_named, named_operator

_WIDEST_MATRIX = 10


def coupling_model(model: Model, operator: Any, start: State) -> Model:
    """`A` from a name, text, a file, an OpenFermion operator or a matrix; or the default."""
    if operator is None:
        operator = _hops(model) if model.fermionic else _flips(model.size)
    elif hasattr(operator, "toarray") or isinstance(operator, np.ndarray | list | tuple):
        operator = _from_matrix(model, operator)
    elif is_named(operator):
        operator = named_operator(model, operator, start)
    elif isinstance(operator, str) and is_typed(operator):
        return load_operator(operator)
    elif isinstance(operator, str | PathLike):
        from fermiloom.models.readers import read_model

        return read_model(operator)
    return load_model(operator)


def _flips(size: int) -> Any:
    """`sum_q X_q / sqrt(n)`."""
    from openfermion import QubitOperator

    return sum((QubitOperator(f"X{q}", size**-0.5) for q in range(size)), QubitOperator())


def _hops(model: Model) -> Any:
    """`sum_p w_p (a+_p a_q + h.c.)`, where `q` is the next mode of the same spin.

    The weights rise as `p + 1` and their squares add to one. Equal weights would commute with a
    free chain, and would hide every level of another total spin or mirror symmetry.
    """
    from openfermion import FermionOperator

    stride = 2 if model.spinful and model.size > 2 else 1
    if model.size == 1:
        raise ValueError(f"{model.name} has one mode, so nothing can hop; give a coupling operator")
    weights = np.arange(1.0, model.size - stride + 1)
    total = FermionOperator()
    for p, weight in enumerate((weights / np.linalg.norm(weights)).tolist()):
        total += FermionOperator(f"{weight!r} [{p}^ {p + stride}] + {weight!r} [{p + stride}^ {p}]")
    return total


def _from_matrix(model: Model, given: Any) -> Any:
    """The operator with this matrix, in which mode or spin 0 is an index's highest bit."""
    from openfermion import reverse_jordan_wigner

    n = model.size
    if n > _WIDEST_MATRIX:
        raise ValueError(
            f"the coupling operator can be a matrix for up to {_WIDEST_MATRIX} modes or spins, but "
            f"{model.name} has {n}; give an OpenFermion operator"
        )
    if (shape := np.shape(given)) != (1 << n, 1 << n):
        raise ValueError(
            f"the coupling operator has shape {shape}, but {model.name} has {1 << n} states; "
            f"give a {1 << n} by {1 << n} matrix"
        )
    matrix = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
    if matrix.dtype.kind not in "biufc" or not np.isfinite(matrix).all():
        raise ValueError("the coupling operator's entries must be finite numbers")
    matrix = matrix.astype(complex)
    mismatch, scale = abs(matrix - matrix.conj().T).max(), abs(matrix).max()
    if mismatch > 1e-10 * scale and (model.keep_noise or not is_noise(mismatch, scale)):
        raise ValueError("the coupling operator is not Hermitian; add its conjugate transpose")
    if mismatch > 1e-10 * scale:
        report_noise(
            f"the coupling operator is Hermitian only to {mismatch:.0e}; using its Hermitian part"
        )
    operator = matrix_operator((matrix + matrix.conj().T) / 2)
    return reverse_jordan_wigner(operator, n) if model.fermionic else operator
