"""The built-in models by name. A builder's signature says which options its model takes."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from fermiloom.models.defaults import DEFAULTS
from fermiloom.models.model import Model
from fermiloom.models.molecules import stored_molecule


def _builder(module: str, function: str) -> Callable[..., Model]:
    return getattr(import_module(f"fermiloom.models.{module}"), function)


BUILT_IN: dict[str, Callable[..., Model]] = {
    "hubbard": _builder("hubbard", "hubbard"),
    "spinless": _builder("spinless", "spinless"),
    "xyz": _builder("xyz", "xyz"),
    "h2": partial(stored_molecule, "h2"),
    "lih": partial(stored_molecule, "lih"),
    "water": partial(stored_molecule, "water"),
    "water-csf": _builder("csf", "water_csf"),
}


def usual_parameters(name: str) -> dict[str, float]:
    """What a model takes when nothing is given. Its signature cannot say: a lattice file may."""
    return dict(DEFAULTS.get(name, {}))
