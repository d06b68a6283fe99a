"""From a plan to its points. Nothing runs until the whole plan has passed."""

import math
import os
import tomllib
from collections.abc import Callable, Mapping
from inspect import Parameter, signature
from itertools import product
from pathlib import Path
from typing import Any

from fermiloom.models.load import load_model
from fermiloom.models.registry import BUILT_IN, usual_parameters
from fermiloom.store import key_of
from fermiloom.studies.options import listed
from fermiloom.studies.sweep.point import STUDIES, Point, study_of
from fermiloom.studies.sweep.values import PARAMETER, InputFile, checked
from fermimap.naming import lookup

MOST_POINTS = 100_000


_REFUSED = {
    "output": "results go to the sweep's folder",
    "store": "a device's jobs go to the sweep's folder",
    "workers": "give it to the sweep itself",
    "scheduler": "give it to the sweep itself",
    "command": "a plan has one study",
    "set": "vary the parameters by their own names",
    "vectors": "a sweep stores numbers, and no states",
}


def read_plan(plan: str | os.PathLike[str] | Mapping[str, Any]) -> list[Point]:
    """The grid of a TOML file or of its contents, with the last varied key changing fastest."""
    if isinstance(plan, Mapping):
        return _points(plan, Path())
    path = Path(plan)
    if not path.is_file():
        raise ValueError(f"there is no plan {path}; give a TOML file")
    try:
        return _points(tomllib.loads(path.read_text(encoding="utf-8-sig")), path.parent)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error


def _points(plan: Mapping[str, Any], folder: Path) -> list[Point]:
    fixed = dict(plan)
    if "command" not in fixed:
        raise ValueError(f'name the study, as in command = "levels": one of {", ".join(STUDIES)}')
    command = lookup("command", fixed.pop("command"), STUDIES)
    vary, settings = fixed.pop("vary", {}), _settings(fixed.pop("set", {}))
    axes = _axes([*fixed.items(), *settings], vary)
    varied = tuple(_spelled(key) for key in vary)

    options = _options_of(study_of(command))
    models: list[Any] = []
    if "model" in options:
        if "model" not in axes:
            raise ValueError(f'name the model, as in model = "hubbard", for {command}')
        models = [checked("model", model, str, folder) for model in axes["model"]]
        options = _options_of(load_model) | options
    builders = {model: _options_of(BUILT_IN[model]) for model in models if model in BUILT_IN}
    types = {key: PARAMETER for builder in builders.values() for key in builder}
    types |= {key: option.annotation for key, option in options.items()}
    for key, values in axes.items():
        lookup("key", key, [*types, *([] if key == "vary" else ["vary"])])
        for model in models if key not in options or key == "lattice" else []:
            if key not in builders.get(model, {}):
                name = getattr(model, "name", model)
                raise ValueError(f"{key} does not apply to {name}; give that model its own plan")
        axes[key] = [checked(key, value, types[key], folder) for value in values]
        _refuse_repeats(key, values, axes[key])

    defaults = _defaults(options, folder) | ({"threads": 1} if "threads" in options else {})
    own = {model: _defaults(builder, folder) for model, builder in builders.items()}
    points = []
    for combination in product(*axes.values()):
        given = dict(zip(axes, combination))
        model, from_file = given.get("model", ""), isinstance(given.get("lattice"), InputFile)
        usual = {} if from_file or given.get("ramp") else usual_parameters(model)
        points.append(Point(command, defaults | own.get(model, {}) | usual | given, varied))
    return points


def _axes(fixed: list[tuple[str, Any]], vary: Any) -> dict[str, list[Any]]:
    """Each key's values; a fixed key has one."""
    if not isinstance(vary, Mapping):
        raise ValueError("vary must be a table: [vary], and below it lines like u = [0, 2, 4]")
    axes: dict[str, list[Any]] = {}
    for name, values in [*((key, [value]) for key, value in fixed), *vary.items()]:
        key, values = _spelled(name), values.tolist() if hasattr(values, "tolist") else values
        if key in _REFUSED:
            raise ValueError(f"leave out {key}: {_REFUSED[key]}")
        if key in axes:
            raise ValueError(f"{key} is given twice; either fix it or vary it, once")
        if not isinstance(values, list | tuple | range) or not values:
            raise ValueError(f"{key} is under [vary], so it needs a list of one or more values")
        axes[key] = list(values[: MOST_POINTS + 1])
    if math.prod(map(len, axes.values())) > MOST_POINTS:
        raise ValueError(f"the plan has more than {MOST_POINTS:,} points; split it into several")
    return axes


def _spelled(key: Any) -> str:
    return str(key).lower().replace("-", "_")


def _settings(settings: Any) -> list[tuple[str, Any]]:
    if isinstance(settings, Mapping):
        return list(settings.items())
    pairs = [str(item).partition("=") for item in listed(settings)]
    if not all(sign for _, sign, _ in pairs):
        raise ValueError(f'cannot read set = {settings!r}; write it like "u=8,t=0.5"')
    return [(key.strip(), value) for key, _, value in pairs]


def _options_of(function: Callable[..., Any]) -> dict[str, Parameter]:
    return {
        key: option
        for key, option in signature(function, eval_str=True).parameters.items()
        if key not in _REFUSED and option.kind is not Parameter.VAR_KEYWORD
    }


def _defaults(options: Mapping[str, Parameter], folder: Path) -> dict[str, Any]:
    return {
        key: checked(key, option.default, option.annotation, folder)
        for key, option in options.items()
        if option.default not in (None, Parameter.empty)
    }


def _refuse_repeats(key: str, given: list[Any], values: list[Any]) -> None:
    if key == "threads" and len(values) > 1:
        raise ValueError("threads does not bear on a result; fix it, or leave it out")
    seen: dict[str, Any] = {}
    for shown, value in zip(given, values):
        mark = key_of(Point("", {key: value}, ()).definition)
        if mark in seen:
            raise ValueError(f"{key} repeats a value: {seen[mark]!r} and {shown!r}; keep one")
        seen[mark] = shown
