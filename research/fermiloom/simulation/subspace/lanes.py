"""Arithmetic on a tile's rows as whole vectors.

A tile is a C array of shape `(n, 2 * LANES)`. Numba's compiler cannot tell that two rows do not
overlap, and would leave such short loops scalar, so they are spelled out for it.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 16
"""A row holds this many real parts, and then as many imaginary ones."""

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Emitter:
    """Writes vector instructions on the halves of rows."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.builder = builder
        self.arguments = [
            context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Array)
            else value
            for kind, value in zip(signature.args, arguments)
        ]

    def halves(self, data: Any, row: Any) -> list[Any]:
        first = self.builder.mul(row, row.type(2))
        vectors = self.builder.bitcast(data, _VECTOR.as_pointer())
        return [self.builder.gep(vectors, [self.builder.add(first, row.type(k))]) for k in (0, 1)]

    def load(self, data: Any, row: Any) -> list[Any]:
        return [self.builder.load(half, align=8) for half in self.halves(data, row)]

    def store(self, data: Any, row: Any, values: list[Any]) -> None:
        for half, value in zip(self.halves(data, row), values):
            self.builder.store(value, half, align=8)

    def spread(self, number: Any) -> Any:
        index = ir.IntType(32)
        first = self.builder.insert_element(_VECTOR(None), number, index(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))

    def dot(self, *terms: tuple[int, Any, Any]) -> Any:
        """The sum of `sign * x * y`, of which the first has the sign +1."""
        total, *products = (self.builder.fmul(x, y, flags=["fast"]) for _, x, y in terms)
        for (sign, _, _), product in zip(terms[1:], products):
            combine = self.builder.fadd if sign > 0 else self.builder.fsub
            total = combine(total, product, flags=["fast"])
        return total


@intrinsic
def turn_rows(_: Any, tile: Any, i: Any, j: Any, cosine: Any, real: Any, imaginary: Any) -> Any:
    """With `s = real + i imaginary`, rows `a, b` become `cosine a - conj(s) b, cosine b + s a`."""

    def emit(*call: Any) -> None:
        e = _Emitter(*call)
        data, i, j, *numbers = e.arguments
        (c, x, y), (ar, ai), (br, bi) = map(e.spread, numbers), e.load(data, i), e.load(data, j)
        first = (
            e.dot((1, c, ar), (-1, x, br), (-1, y, bi)),
            e.dot((1, c, ai), (-1, x, bi), (1, y, br)),
        )
        second = (
            e.dot((1, c, br), (1, x, ar), (-1, y, ai)),
            e.dot((1, c, bi), (1, x, ai), (1, y, ar)),
        )
        e.store(data, i, [*first])
        e.store(data, j, [*second])

    return types.void(tile, types.int64, types.int64, *[types.float64] * 3), emit


@intrinsic
def multiply_row(_: Any, tile: Any, i: Any, factors: Any, j: Any) -> Any:
    """Multiply row `i` of `tile` by row `j` of `factors`, as complex numbers."""

    def emit(*call: Any) -> None:
        e = _Emitter(*call)
        data, i, others, j = e.arguments
        (a, b), (x, y) = e.load(data, i), e.load(others, j)
        e.store(data, i, [e.dot((1, a, x), (-1, b, y)), e.dot((1, a, y), (1, b, x))])

    return types.void(tile, types.int64, factors, types.int64), emit


@intrinsic
def add_row(_: Any, sums: Any, i: Any, tile: Any, j: Any, weight: Any) -> Any:
    """Add `weight` times row `j` of `tile` to row `i` of `sums`."""

    def emit(*call: Any) -> None:
        e = _Emitter(*call)
        data, i, others, j, weight = e.arguments
        terms = [e.dot((1, e.spread(weight), half)) for half in e.load(others, j)]
        e.store(
            data, i, [e.builder.fadd(*pair, flags=["fast"]) for pair in zip(e.load(data, i), terms)]
        )

    return types.void(sums, types.int64, tile, types.int64, types.float64), emit
