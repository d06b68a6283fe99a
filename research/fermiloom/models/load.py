"""From whatever a user gives as a model to a Model."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from fermiloom.models.csf import water_csf
from fermiloom.models.hubbard import hubbard
from fermiloom.models.limits import MAX_MODES, check_limit
from fermiloom.models.model import Model
from fermiloom.models.molecules import stored_molecule
from fermiloom.models.operators import operator_model
from fermiloom.models.spinless import spinless
from fermiloom.models.xyz import xyz
from fermimap.naming import lookup

# A builder's signature says which options and parameters its model takes.
BUILT_IN: dict[str, Callable[..., Model]] = {
    "hubbard": hubbard,
    "spinless": spinless,
    "xyz": xyz,
    "h2": partial(stored_molecule, "h2"),
    "lih": partial(stored_molecule, "lih"),
    "water": partial(stored_molecule, "water"),
    "water-csf": water_csf,
}


def load_model(
    model: Any,
    *,
    lattice: Any = None,
    periodic: bool = False,
    set: Mapping[str, Any] | str | None = None,
    n_modes: int | None = None,
    **parameters: Any,
) -> Model:
    """Make a Model, refusing any option that does not apply to it.

    Args:
        model: A Model, a built-in name, a file, or an OpenFermion operator.
        lattice: A specification such as "4x4", a chain length, an edge-list file,
            a NetworkX graph or a Lattice.
        periodic: Join the opposite sides of a lattice given by specification.
        set: Parameters, as a mapping or as text like "u=8,t=0.5".
        n_modes: The size of an operator whose highest modes are unused.
        **parameters: The same as `set`.
    """
    name, builder = _builder(model)
    accepted = inspect.signature(builder).parameters
    options = {} if lattice is None else {"lattice": lattice}
    if periodic:
        options["periodic"] = True
    for option in options:
        if option not in accepted:
            raise ValueError(f"{option} does not apply to {name}; leave it out")
    choices = [key for key in accepted if key not in ("lattice", "periodic")]
    for key, value in [*_settings(set), *parameters.items()]:
        if not choices:
            raise ValueError(f"{name} has no parameters; leave out {key}")
        parameter = lookup("parameter", str(key).lower(), choices)
        if parameter in options:
            raise ValueError(f"parameter {parameter} is given twice; keep one")
        options[parameter] = value
    built = builder(**options)
    return built if n_modes is None else _resized(built, n_modes)


def _builder(model: Any) -> tuple[str, Callable[..., Model]]:
    if isinstance(model, Model):
        return f"the finished model {model.name}", lambda: model
    if not isinstance(model, str | os.PathLike):
        return "an operator", partial(operator_model, model)
    if isinstance(model, str) and (model.lower() in BUILT_IN or not _looks_like_path(model)):
        name = lookup("model", model.lower(), BUILT_IN)
        return name, BUILT_IN[name]
    from fermiloom.models.readers import read_model

    return f"the file {model}", partial(read_model, model)


def _looks_like_path(text: str) -> bool:
    return os.path.exists(text) or any(mark in text for mark in "./\\")


def _settings(settings: Mapping[str, Any] | str | None) -> list[tuple[str, Any]]:
    if not isinstance(settings, str):
        return list((settings or {}).items())
    pairs = []
    for item in filter(str.strip, settings.replace("\N{MINUS SIGN}", "-").split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        if not key or not value:
            raise ValueError(f"cannot read {item!r} in {settings!r}; write it like u=8,t=0.5")
        pairs.append((key, value))
    return pairs


def _resized(model: Model, n_modes: int) -> Model:
    if not isinstance(n_modes, Integral):
        raise ValueError(f"n_modes must be a whole number, not {n_modes!r}")
    if n_modes == model.size:
        return model
    if model.lattice or model.integrals:
        raise ValueError(f"n_modes does not apply to {model.name}, whose size is {model.size}")
    if n_modes < model.size:
        raise ValueError(f"n_modes is {n_modes}, but {model.name} needs at least {model.size}")
    check_limit(model.name, n_modes, MAX_MODES, "modes")
    return replace(model, size=int(n_modes))
