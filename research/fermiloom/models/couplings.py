"""One value of a parameter for each edge or site.

A value given by the caller comes first, then the lattice's own, then the model's default.
"""

import cmath
import logging
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from fermiloom.models.lattice import Columns, Lattice

Values = complex | Sequence[Any] | Mapping[Any, Any] | Callable[[float], Any] | None

# Columns that stand for a model's main coupling when it has none of its own.
_STAND_INS = {"t": ("weight",), **dict.fromkeys(("jx", "jy", "jz"), ("j", "weight"))}


def per_edge(
    lattice: Lattice,
    name: str,
    given: Values,
    *,
    default: float,
    real: bool = True,
    unit: str = "edge",
) -> list[complex]:
    """Values in the order of `lattice.edges`; a key (j, i) gives edge (i, j) the conjugate."""
    values = _stored(lattice.edge_values, name, len(lattice.edges), default)
    if not isinstance(given, Mapping):
        return _spread(name, values if given is None else given, len(values), unit, real)
    names, kind = _site_names(lattice), "an edge" if unit == "edge" else f"a {unit}"
    places = {(names[i], names[j]): k for k, (i, j) in enumerate(lattice.edges)}
    for key, value in given.items():
        if key in places:
            values[places[key]] = value
        elif isinstance(key, tuple) and key[::-1] in places:
            values[places[key[::-1]]] = _number(name, value, real).conjugate()
            if key[::-1] in given and given[key[::-1]] != values[places[key[::-1]]]:
                raise ValueError(f"{name} differs between {key} and {key[::-1]}; give only one")
        else:
            raise ValueError(f"{name} is given for {key!r}, which is not {kind} of the lattice")
    return _spread(name, values, len(values), unit, real)


def per_site(lattice: Lattice, name: str, given: Values, *, default: float) -> list[complex]:
    """Real values for sites 0, 1, ...; the keys of a mapping are the sites' own names."""
    values = _stored(lattice.site_values, name, lattice.n_sites, default)
    if not isinstance(given, Mapping):
        return _spread(name, values if given is None else given, len(values), "site", True)
    places = {key: site for site, key in enumerate(_site_names(lattice))}
    for key, value in given.items():
        if key not in places:
            raise ValueError(f"{name} is given for {key!r}, which is not a site of the lattice")
        values[places[key]] = value
    return _spread(name, values, len(values), "site", True)


def warn_of_unused(lattice: Lattice, *, edge: Collection[str], site: Collection[str]) -> None:
    """Say which of the lattice's values a model with these parameters ignores."""
    for kind, columns, names in (
        ("edge", lattice.edge_values, edge),
        ("site", lattice.site_values, site),
    ):
        if unused := sorted(columns.keys() - {_column(columns, name) for name in names}):
            logging.getLogger("fermiloom").warning(
                "%s: %s values %s are not used; this model reads %s",
                *(lattice.name, kind, ", ".join(unused), ", ".join(names)),
            )


def _site_names(lattice: Lattice) -> Sequence[Hashable]:
    return lattice.site_names or range(lattice.n_sites)


def _column(columns: Columns, name: str) -> str | None:
    return next((key for key in (name, *_STAND_INS.get(name, ())) if key in columns), None)


def _stored(columns: Columns, name: str, count: int, default: float) -> list[complex]:
    if (column := _column(columns, name)) is None:
        return [default] * count
    return [default if value is None else value for value in columns[column]]


def _spread(name: str, given: Any, count: int, unit: str, real: bool) -> list[complex]:
    if isinstance(given, str) or not isinstance(given, Iterable) or not getattr(given, "ndim", 1):
        return [_number(name, given, real)] * count
    values = [_number(name, value, real) for value in given]
    if len(values) != count:
        raise ValueError(f"{name} has {len(values)} values; give one, or {count}: one per {unit}")
    return values


def _number(name: str, value: Any, real: bool) -> complex:
    try:
        number = complex(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a number, not {value!r}") from None
    if not cmath.isfinite(number):
        raise ValueError(f"{name} must be finite, not {value}")
    if real and number.imag:
        raise ValueError(f"{name} must be real for the Hamiltonian to be Hermitian, not {value}")
    return number if number.imag else number.real
