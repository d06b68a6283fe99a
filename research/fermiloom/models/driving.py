"""Models that change in time: by parameters that are functions, by ramps, and by added terms."""

from __future__ import annotations

import cmath
import functools
import inspect
import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn, ParamSpec

from fermiloom.models.model import Model

if TYPE_CHECKING:
    from fermimap.algebra.majoranas import MajoranaSum

_Options = ParamSpec("_Options")


def takes_functions(builder: Callable[_Options, Model]) -> Callable[_Options, Model]:
    """Let each parameter of a lattice model, or any entry of one, be a function of time."""

    @functools.wraps(builder)
    def build(*arguments: Any, **options: Any) -> Model:
        if not any(map(_varies, (v for key, v in options.items() if key != "lattice"))):
            return builder(*arguments, **options)
        given = inspect.signature(builder).bind(*arguments, **options).arguments
        shape = {key: given.pop(key) for key in ("lattice", "periodic") if key in given}
        bare = builder(**shape)  # type: ignore[call-arg]

        def terms_at(time: float) -> MajoranaSum:
            values, logger = _value_at(given, time), logging.getLogger("fermiloom")
            logger.addFilter(_silent)  # What there is to say of the lattice was said once.
            try:
                return builder(bare.lattice, **values).monomials  # type: ignore[arg-type, call-arg]
            finally:
                logger.removeFilter(_silent)

        return _changing(bare, terms_at)

    return build


def with_ramp(
    options: dict[str, Any], ramp: Mapping[str, Any] | str | None, time: Any
) -> dict[str, Any]:
    """A model's options, with a function that is linear from 0 to `time` for each `NAME=A:B`."""
    if isinstance(ramp, str):
        parts = [item.partition("=") for item in ramp.replace("\N{MINUS SIGN}", "-").split(",")]
        ends = [(name.strip().lower(), values.split(":")) for name, _, values in parts]
    elif isinstance(ramp, Mapping | None):
        ends = list((ramp or {}).items())
    else:
        ends = [("", ramp)]
    functions = {}
    for name, values in ends:
        try:
            first, last = map(complex, values)
            if not name or name in functions or not cmath.isfinite(first + last):
                raise ValueError
        except (TypeError, ValueError):
            raise ValueError(
                f"cannot read the ramp {ramp!r}; give each parameter once, with a finite first "
                "and last value, like u=0:8"
            ) from None
        functions[name] = functools.partial(_linear, first, last, time)
    for name in functions:
        if options.get(name) is not None:
            raise ValueError(f"parameter {name} is given twice; keep its value or its ramp")
    return options | functions


def with_drive(
    model: Model, drive: Iterable[tuple[Any, Callable[[float], complex]]] | None
) -> Model:
    """`H(t) + sum_k function_k(t) operator_k`. Only the sum need be Hermitian."""
    import numpy as np

    from fermiloom.models.determinants import lowest_determinant
    from fermiloom.models.load import load_operator, require_fit
    from fermimap.algebra.majoranas import MajoranaSum
    from fermimap.algebra.summation import add_like_terms

    parts = []
    for k, pair in enumerate(
        drive if isinstance(drive, list | tuple) else [drive] * (drive is not None)
    ):
        if not (isinstance(pair, tuple | list) and len(pair) == 2 and callable(pair[1])):
            raise ValueError("a drive is a list of pairs; give [(operator, function of time), ...]")
        operator = load_operator(pair[0])
        require_fit(operator, f"operator {k} of the drive", model.size, model.fermionic, model.name)
        parts.append((operator.monomials, pair[1]))
    if not parts:
        return model

    def terms_at(time: float) -> MajoranaSum:
        own = model.terms_at(time) if model.terms_at else model.monomials
        rows, values = own.monomials, [own.coefficients]
        for k, (terms, function) in enumerate(parts):
            try:
                factor = complex(value := function(time))
            except TypeError:
                raise ValueError(f"function {k} of the drive must give one number") from None
            if not cmath.isfinite(factor):
                raise ValueError(f"function {k} of the drive must be finite, not {value}")
            rows = rows.followed_by(terms.monomials)
            values.append(factor * terms.coefficients)
        return MajoranaSum(*add_like_terms(rows, np.concatenate(values)))

    if model.integrals is not None and model.electrons is not None:
        # Hartree-Fock stays the molecule's own, whatever the drive is at the start.
        spin = model.electrons % 2 if model.spin is None else model.spin
        bits = lowest_determinant(model.integrals, electrons=model.electrons, spin=spin)
        return replace(_changing(model, terms_at), reference=bits)
    return _changing(model, terms_at)


def _changing(model: Model, terms_at: Callable[[float], MajoranaSum]) -> Model:
    def refuse() -> NoReturn:
        raise ValueError(
            f"{model.name} changes in time, which only evolve and circuit follow; "
            "take it at one time, with model.at(time)"
        )

    return replace(model, build=refuse, terms_at=terms_at, integrals=None)


def _silent(_: logging.LogRecord) -> bool:
    return False


def _linear(first: complex, last: complex, duration: Any, time: float) -> complex:
    value = first + (last - first) * (time / duration if duration else 0)
    return value if value.imag else value.real


def _varies(given: Any) -> bool:
    entries = given.values() if isinstance(given, Mapping) else given
    return callable(given) or (
        isinstance(given, Mapping | list | tuple) and any(map(callable, entries))
    )


def _value_at(given: Any, time: float) -> Any:
    if isinstance(given, Mapping):
        return {key: _value_at(value, time) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return [_value_at(value, time) for value in given]
    return given(time) if callable(given) else given
