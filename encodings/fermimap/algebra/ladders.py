"""OpenFermion's fermionic operators, read into arrays."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numba import njit

from fermimap.algebra.rows import Rows

Operator = Any
"""An OpenFermion `FermionOperator` or `InteractionOperator`."""


@dataclass(frozen=True)
class LadderSum:
    """`sum_k coefficients[k] prod terms[k]`, where `2p + 1` stands for `a+_p` and `2p` for `a_p`.

    The coefficients are complex numbers, or objects if any is a SymPy expression.
    """

    terms: Rows
    coefficients: np.ndarray

    @property
    def symbolic(self) -> bool:
        """Whether some coefficient has a free symbol."""
        return bool(self.coefficients.dtype == object)

    def by_symbol(self) -> dict[Any, "LadderSum"]:
        """Write a symbolic sum as `sum_s s * part[s]`, where every part is numeric."""
        import sympy

        parts = defaultdict(list)
        for index, coefficient in enumerate(self.coefficients):
            for summand in sympy.Add.make_args(sympy.expand(coefficient)):
                number, symbol = summand.as_independent(*summand.free_symbols, as_Add=False)
                if not summand.free_symbols:
                    number, symbol = summand, sympy.S.One
                parts[symbol].append((index, complex(number)))
        return {
            symbol: LadderSum(self.terms.take([k for k, _ in part]), _finite([c for _, c in part]))
            for symbol, part in parts.items()
        }


def read_ladders(operator: Operator) -> LadderSum:
    """The terms of an operator, exactly as it holds them."""
    if _is_tensor(operator):
        return _from_tensors(operator.n_body_tensors)
    terms = operator.terms
    lengths = np.fromiter(map(len, terms), np.int64, len(terms))
    pairs = np.fromiter(chain.from_iterable(chain.from_iterable(terms)), np.int32)
    rows = Rows.split(2 * pairs[::2] + pairs[1::2], lengths)
    try:
        return LadderSum(rows, _finite(np.fromiter(terms.values(), complex, len(terms))))
    except TypeError:
        return LadderSum(rows, np.fromiter(terms.values(), object, len(terms)))


def count_modes(operator: Operator) -> int:
    """One more than the highest mode of an operator; for tensors, their size."""
    if _is_tensor(operator):
        return int(operator.n_qubits)
    return 1 + max(chain.from_iterable(operator.terms), default=(-1, 0))[0]


def _is_tensor(operator: Operator) -> bool:
    import openfermion

    if not isinstance(operator, openfermion.FermionOperator | openfermion.PolynomialTensor):
        raise ValueError(
            f"cannot encode a {type(operator).__name__}; "
            "give an OpenFermion FermionOperator or InteractionOperator"
        )
    return isinstance(operator, openfermion.PolynomialTensor)


def _finite(numbers: Any) -> np.ndarray:
    coefficients = np.asarray(numbers, complex)
    if not np.isfinite(coefficients).all():
        raise ValueError("the operator has a coefficient that is not finite; correct or remove it")
    return coefficients


def _from_tensors(tensors: dict[tuple[int, ...], Any]) -> LadderSum:
    rows, parts = Rows.of([]), []
    for actions, tensor in tensors.items():
        entries = np.ravel(tensor)
        present = np.flatnonzero(entries != 0)
        side = len(tensor) if actions else 1
        terms = _unravel(present, side, np.array(actions, np.int64))
        rows = rows.followed_by(Rows.from_matrix(terms))
        parts.append(entries[present])
    coefficients = np.concatenate(parts)
    return LadderSum(rows, coefficients if coefficients.dtype == object else _finite(coefficients))


@njit(cache=True)
def _unravel(indices: np.ndarray, side: int, actions: np.ndarray) -> np.ndarray:
    terms = np.empty((len(indices), len(actions)), np.int32)
    for row, index in enumerate(indices):
        for axis in range(len(actions) - 1, -1, -1):
            index, mode = divmod(index, side)
            terms[row, axis] = 2 * mode + actions[axis]
    return terms
