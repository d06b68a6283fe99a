"""Fermionic operators as sums of Majorana monomials: the form that every encoding maps.

g_2p = a_p + a+_p,    g_2p+1 = -i (a_p - a+_p),    n_p = (1 + i g_2p g_2p+1) / 2
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from fermimap.algebra.ladders import LadderSum, Operator, read_ladders
from fermimap.algebra.rows import Rows, starts_of
from fermimap.algebra.summation import ROUNDING, add_like_terms
from fermimap.memory import require_memory


@dataclass(frozen=True, eq=False)
class MajoranaSum:
    """`sum_k coefficients[k] prod_{j in monomials[k]} g_j`; rows ascend and are distinct."""

    monomials: Rows
    coefficients: np.ndarray

    @classmethod
    def of(cls, operator: "Operator | MajoranaSum") -> "MajoranaSum":
        """Expand an operator. Symbols get generic values, which keeps its structure."""
        if isinstance(operator, MajoranaSum):
            return operator
        ladders = read_ladders(operator)
        if ladders.symbolic:
            terms, coefficients = Rows.of([]), []
            for index, part in enumerate(ladders.by_symbol().values()):
                terms = terms.followed_by(part.terms)
                coefficients.append(part.coefficients * np.exp(np.sin(index)))
            ladders = LadderSum(terms, np.concatenate(coefficients))
        return expand(ladders)

    def take(self, indices: np.ndarray) -> "MajoranaSum":
        """The terms at `indices`."""
        return MajoranaSum(self.monomials.take(indices), self.coefficients[indices])

    @property
    def n_modes(self) -> int:
        """One more than the highest mode that the operator acts on."""
        return int(self.monomials.values.max(initial=-1)) // 2 + 1


def unpaired_mask(monomials: Rows) -> np.ndarray:
    """Marks each Majorana that stands in its monomial without the other one of its mode."""
    modes, owners = monomials.values >> 1, monomials.owners
    partners = (modes[1:] == modes[:-1]) & (owners[1:] == owners[:-1])
    alone = np.ones(len(modes), bool)
    alone[1:] &= ~partners
    alone[:-1] &= ~partners
    return alone


def flipped_modes(monomials: Rows) -> Rows:
    """The modes whose occupation each monomial changes."""
    starts, majoranas = monomials.where(unpaired_mask(monomials))
    return Rows(starts, majoranas >> 1)


def expand(ladders: LadderSum) -> MajoranaSum:
    """Rewrite ladder operators as Majoranas.

    On each of its k modes a term is one of `(a+, a)` or one of `(n, 1 - n)`. Terms that agree
    in their modes and in which of those they flip fill one table of 2^k entries, and a single
    Walsh-Hadamard transform expands the whole table.
    """
    starts, values, entries, signs = _sort_by_mode(*ladders.terms)
    shapes = Rows(starts, values)
    tables, firsts = shapes.distinct()
    shapes = shapes.take(firsts)
    widths = shapes.lengths
    require_memory(
        float((2.0 ** np.minimum(widths, 900) * (64 + 8 * widths)).sum()),
        f"expanding terms that act on up to {widths.max(initial=0)} modes",
        "use terms on fewer modes",
    )
    offsets = starts_of(1 << widths)
    starts, values, coefficients, sizes = _transform(
        *shapes, offsets, tables, entries, signs * ladders.coefficients
    )
    return MajoranaSum(*add_like_terms(Rows(starts, values), coefficients, sizes))


@njit(cache=True)
def _sort_by_mode(starts: np.ndarray, ladders: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each term's shape (`2 * mode + flipped`, ascending), entry in its table, and sign or 0."""
    size = len(starts) - 1
    shape_starts = np.zeros(size + 1, np.int64)
    shapes = np.empty(len(ladders), np.int32)
    entries = np.zeros(size, np.int64)
    signs = np.empty(size, np.int8)
    ordered = ladders.copy()
    end = 0
    for term in range(size):
        first, stop, sign = starts[term], starts[term + 1], 1
        for k in range(first + 1, stop):
            ladder = ordered[k]
            while k > first and ordered[k - 1] >> 1 > ladder >> 1:
                ordered[k] = ordered[k - 1]
                sign = -sign
                k -= 1
            ordered[k] = ladder
        for k in range(first, stop):
            if k > first and ordered[k] >> 1 == ordered[k - 1] >> 1:
                shapes[end - 1] ^= 1
                if ordered[k] == ordered[k - 1]:
                    sign = 0
            else:
                entries[term] = 2 * entries[term] + (~ordered[k] & 1)
                shapes[end] = ordered[k] | 1
                end += 1
        shape_starts[term + 1] = end
        signs[term] = sign
    return shape_starts, shapes[:end], entries, signs


@njit(cache=True)
def _transform(
    shape_starts: np.ndarray,
    shapes: np.ndarray,
    offsets: np.ndarray,
    tables: np.ndarray,
    entries: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """Fill and transform the tables: monomials, coefficients, and the sizes of their summands."""
    sums = np.zeros(offsets[-1], np.complex128)
    totals = np.zeros(len(offsets) - 1, np.complex128)
    for term, weight in enumerate(weights):
        sums[offsets[tables[term]] + entries[term]] += weight
        totals[tables[term]] += complex(abs(weight.real), abs(weight.imag))

    starts = np.zeros(len(sums) + 1, np.int64)
    majoranas = np.empty(2 * np.sum(np.diff(offsets) * np.diff(shape_starts)), np.int32)
    coefficients, sizes = np.empty_like(sums), np.empty_like(sums)
    count = end = 0
    for table, total in enumerate(totals):
        base, width = offsets[table], shape_starts[table + 1] - shape_starts[table]
        for bit in range(width):
            for entry in range(1 << width):
                if not entry >> bit & 1:
                    low, high = base + entry, base + entry + (1 << bit)
                    sums[low], sums[high] = sums[low] + sums[high], sums[low] - sums[high]
        for entry in range(1 << width):
            value = sums[base + entry]
            if (
                max(
                    abs(value.real) - ROUNDING * total.real, abs(value.imag) - ROUNDING * total.imag
                )
                <= 0
            ):
                continue
            factor = 1 / (1 << width) + 0j
            for bit in range(width):
                shape, second = shapes[shape_starts[table] + bit], entry >> width - 1 - bit & 1
                if shape & 1:
                    majoranas[end] = shape - 1 + second
                    end += 1
                elif second:
                    majoranas[end], majoranas[end + 1] = shape, shape + 1
                    end += 2
                if second:
                    factor *= -1j if shape & 1 else 1j
            coefficients[count], sizes[count] = factor * value, factor * total
            count += 1
            starts[count] = end
    return starts[: count + 1], majoranas[:end], coefficients[:count], sizes[:count]
