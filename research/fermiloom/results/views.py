"""Where a result's tables, plot and own file format are found: beside its class.

    tables.py    report(result), the lines and tables to print; table(result), the numbers
    plots.py     draw(figure, result)
    formats.py   if the study has a format of its own: content(result), and its SUFFIXES,
                 which are None if every other name means that format

A small result may define the three functions in its own module instead. Finding them by name
lets them import the result's class without a circle, and loads none before it is needed.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from types import ModuleType

from fermiloom.plotting import PICTURE_SUFFIXES

SHARED_SUFFIXES = (*PICTURE_SUFFIXES, ".csv", ".json")
"""Every result can be saved as these."""


def view(kind: type, name: str) -> ModuleType:
    """The module `tables`, `plots` or `formats` of a class of results."""
    home = _home(kind)
    return home if hasattr(home, "report") else import_module(f"{home.__package__}.{name}")


def is_own_format(kind: type, path: str | PathLike[str]) -> bool:
    """Whether this name asks for the study's own format."""
    suffix, own = Path(path).suffix.lower(), own_suffixes(kind)
    return suffix not in SHARED_SUFFIXES if own is None else suffix in own


def own_suffixes(kind: type) -> tuple[str, ...] | None:
    """Those of the study's own format, or None if it takes any."""
    home = _home(kind)
    if hasattr(home, "report") or find_spec(f"{home.__package__}.formats") is None:
        return ()
    return view(kind, "formats").SUFFIXES


def public_class(kind: type) -> type:
    """Fermiloom's own class of results that a user's subclass extends, or else `kind` itself."""
    studies = ("fermiloom.studies.", "fermiloom.papers.")
    return next((base for base in kind.__mro__ if base.__module__.startswith(studies)), kind)


def _home(kind: type) -> ModuleType:
    return sys.modules[public_class(kind).__module__]
