"""Observables as sums of strings that shots can read, in groups that are read together."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fermiloom.models.model import Model
from fermiloom.models.rounding import hermitian_coefficients
from fermiloom.models.spins import natural_encoding
from fermiloom.observables.measuring import Meter
from fermiloom.observables.observable import Observable
from fermiloom.states.state import ModeSets, State
from fermimap.algebra.majoranas import MajoranaSum, flipped_modes
from fermimap.algebra.rows import Rows
from fermimap.graphs.symmetry import keeps_parities

Monomial = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Strings:
    """All that is measured at one time, as one row of means.

    The row holds `prod_p (1 - 2 n_p)` over each of `sets`, then the `wholes`, and then each term
    of each of `groups`. The first two kinds come from measuring every mode.

    Attributes:
        size: The number of modes, which are the first of the sets, one by one.
        wholes: Diagonal observables that are no short sum of such products.
        groups: Hermitian monomials that square to 1. Those of one group commute.
        forms: For each observable, its entries' weights on the row, and their shape.
    """

    size: int
    sets: ModeSets
    wholes: tuple[Observable, ...]
    groups: tuple[MajoranaSum, ...]
    forms: dict[str, tuple[csr_array, tuple[int, ...]]]

    def values(self, means: np.ndarray) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The populations and the observables. Leading axes of the means are kept."""
        rows = means.reshape(-1, means.shape[-1])
        return (1 - means[..., : self.size]) / 2, {
            name: (weights @ rows.T).T.reshape(means.shape[:-1] + shape)
            for name, (weights, shape) in self.forms.items()
        }

    def means_in(self, state: State) -> np.ndarray:
        """The row, exactly."""
        wholes = [each.of_state(state) for each in self.wholes if each.of_state]
        others = [state.mean(term).real for term in self._terms]
        return np.concatenate([state.parity_means(self.sets), wholes, others])

    @cached_property
    def kinds(self) -> np.ndarray:
        """Equal for strings that noise wears down alike: those on as many modes, of one sort."""
        widths = [len({index >> 1 for index in term.monomials.values}) for term in self._terms]
        own = [*(2 * len(modes) for modes in self.sets), *[-1] * len(self.wholes)]
        return np.array(own + [2 * width + 1 for width in widths])

    @cached_property
    def _terms(self) -> list[MajoranaSum]:
        return [g.take(np.array([k])) for g in self.groups for k in range(g.monomials.size)]


def strings_of(meter: Meter, model: Model, parities: Sequence[Sequence[int]]) -> Strings:
    """The strings of a meter's observables, in states in which these sets have definite parity."""
    sets = dict.fromkeys(meter.sets)
    wholes, tables = list[Observable](), {}
    for name, each in meter.observables.items():
        if each.diagonal:
            found = each.diagonal.weights.tocoo()
            keys = [("set", each.diagonal.sets[k]) for k in found.col.tolist()]
            tables[name] = (found.row.tolist(), keys, found.data.tolist()), each.diagonal.shape
        elif each.of_shots:
            tables[name] = ([0], [("whole", (len(wholes),))], [1.0]), ()
            wholes.append(each)
        elif each.entries:
            operators, shape = each.entries()
            tables[name] = _table(operators, name, model, parities), shape
        else:
            raise ValueError(f"a device cannot measure {name}; leave it out, or use a simulator")
    used = dict.fromkeys(key for (_, keys, _), _ in tables.values() for key in keys)
    sets |= dict.fromkeys(modes for kind, modes in used if kind == "set")
    groups = commuting_groups([monomial for kind, monomial in used if kind == "term"], model)
    row = [("set", modes) for modes in sets] + [("whole", (k,)) for k in range(len(wholes))]
    row += [("term", monomial) for group in groups for monomial in group]
    place = {key: k for k, key in enumerate(row)}
    forms = {}
    for name, ((entries, keys, values), shape) in tables.items():
        where = np.array(entries, int), np.array([place[key] for key in keys], int)
        forms[name] = csr_array((values, where), (int(np.prod(shape)), len(row))), shape
    terms = (MajoranaSum(rows, _units(rows, model)) for rows in map(Rows.of, groups))
    return Strings(meter.size, tuple(sets), tuple(wholes), tuple(terms), forms)


def widened(strings: Strings, sets: ModeSets) -> Strings:
    """The same, with these sets in place of its own, which are the first among them."""
    from scipy.sparse import hstack

    own, forms = len(strings.sets), {}
    for name, (weights, shape) in strings.forms.items():
        gap = csr_array((weights.shape[0], len(sets) - own))
        forms[name] = csr_array(hstack([weights[:, :own], gap, weights[:, own:]])), shape
    return Strings(strings.size, sets, strings.wholes, strings.groups, forms)


def commuting_groups(monomials: Sequence[Monomial], model: Model) -> list[list[Monomial]]:
    """First fit, where any two of a group commute and flip either the same modes or none alike.

    Turning such a group to Z takes few CNOTs, and leaves the conserved parities readable.
    """
    rows, encoding = Rows.of(sorted(monomials)), natural_encoding(model.size, model.fermionic)
    masks = dict(zip(sorted(monomials), encoding.images(rows).times(1, model.size).masks()))

    def commute(one: Iterable[Monomial], other: Iterable[Monomial]) -> bool:
        pairs = [(masks[a], masks[b]) for a in one for b in other]
        return not any(((x & w).bit_count() + (z & y).bit_count()) % 2 for (x, z), (y, w) in pairs)

    alike: dict[int, list[list[Monomial]]] = defaultdict(list)
    for monomial, (flips, _) in masks.items():
        if (unit := next((u for u in alike[flips] if commute(u, [monomial])), None)) is None:
            alike[flips].append(unit := [])
        unit.append(monomial)
    groups: list[list[Monomial]] = []
    taken: list[int] = []
    for flips in sorted(alike, key=lambda flips: -flips.bit_count()):
        for unit in alike[flips]:
            free = (k for k, group in enumerate(groups) if not taken[k] & flips)
            if (k := next((k for k in free if commute(groups[k], unit)), None)) is None:
                k = len(groups)
                groups.append([])
                taken.append(0)
            groups[k] += unit
            taken[k] |= flips
    return groups


def _units(monomials: Rows, model: Model) -> np.ndarray:
    """The factor, 1 or i, that makes each monomial Hermitian."""
    ones = MajoranaSum(monomials, np.full(monomials.size, 1 + 1j))
    return hermitian_coefficients(ones, fermionic=model.fermionic) + 0j


def _table(
    operators: Sequence[MajoranaSum], name: str, model: Model, parities: Sequence[Sequence[int]]
) -> tuple[list[int], list[tuple[str, Monomial]], Any]:
    """For each term: its operator, its string, and its weight."""
    rows = Rows.of(row for each in operators for row in each.monomials.lists())
    terms = MajoranaSum(rows, np.concatenate([each.coefficients for each in operators]))
    entries = np.repeat(np.arange(len(operators)), [each.monomials.size for each in operators])
    if not (keeps := keeps_parities(terms, parities)).all():
        logging.getLogger("fermiloom").info(
            "%d terms of %s change a conserved parity, and so average to zero", sum(~keeps), name
        )
    terms, entries = terms.take(np.flatnonzero(keeps)), entries[keeps]
    rows, moves = terms.monomials, flipped_modes(terms.monomials).lengths > 0
    # g_2p g_2p+1 = i (1 - 2 n_p)
    weights = terms.coefficients * np.where(
        moves, 1 / _units(rows, model), 1j ** (rows.lengths // 2 % 4)
    )
    keys = [
        ("term", tuple(row)) if move else ("set", tuple(index >> 1 for index in row[::2]))
        for row, move in zip(rows.lists(), moves)
    ]
    return entries.tolist(), keys, weights if len(operators) > 1 else weights.real
