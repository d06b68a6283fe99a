"""Giving a model's builder the lattice and the parameters that a user set."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from fermiloom.models.model import Model
from fermimap.naming import lookup


def configured(
    name: str,
    builder: Callable[..., Model],
    /,
    *,
    lattice: Any = None,
    periodic: bool = False,
    set: Mapping[str, Any] | str | None = None,
    **parameters: Any,
) -> Model:
    """Call `builder`, refusing by the model's `name` whatever its signature does not take."""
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
    return builder(**options)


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
