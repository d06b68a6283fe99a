"""Records from plain JSON data, rebuilt by their annotations: the inverse of `to_json`."""

import dataclasses
import math
import re
import sys
from collections.abc import Mapping, Sequence
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from fermimap.algebra.paulis import PauliSum

_LABEL = re.compile(r"(?:[XYZ]\d{1,9} ?)*")
_NAMES = {bool: "true or false", int: "a whole number", str: "text"}


def record_from(kind: Any, data: Any, place: str = "") -> Any:
    """A `kind`, or the subclass that has these keys. A field that JSON leaves out is None."""
    _require(isinstance(data, dict), place, "a record")
    candidates = (kind, *(kind.__subclasses__() if place else ()))
    kind = next((each for each in candidates if data.keys() <= _saved(each).keys()), kind)
    annotations, prefix, values = _saved(kind), place and f"{place}.", dict[str, Any]()
    if unknown := sorted(data.keys() - annotations.keys()):
        raise ValueError(f"this version knows no key {prefix + unknown[0]!r}")
    for field in (field for field in dataclasses.fields(kind) if field.init):
        name, annotation = field.name, annotations.get(field.name, NoneType)
        if name == "errors" and isinstance(data.get(name), dict):
            # Standard errors are shaped like the fields whose names they have.
            values[name] = {
                key: _value(annotations.get(key, Any), error, f"{prefix}errors.{key}", data)
                for key, error in data[name].items()
            }
        elif name in data:
            values[name] = _value(annotation, data[name], prefix + name, data)
        elif field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING:
            if not {NoneType, Any} & {*_alternatives(annotation)}:
                raise ValueError(f"it lacks the key {prefix + name!r}")
            values[name] = None
    return kind(**values)


def _saved(kind: type) -> dict[str, Any]:
    """The annotation of each field that JSON has. The others may name types not imported."""
    names = {f.name for f in dataclasses.fields(kind) if f.metadata.get("json", True)}
    found: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        own = {k: v for k, v in getattr(base, "__annotations__", {}).items() if k in names}
        holder = SimpleNamespace(__annotations__=own)
        found |= get_type_hints(holder, vars(sys.modules[base.__module__]))
    return found


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _value(annotation: Any, value: Any, place: str, owner: dict[str, Any]) -> Any:
    """`value` as the first of the annotation's types that it fits."""
    kinds = _alternatives(annotation)
    if value is None and NoneType in kinds:
        return None
    *others, last = (kind for kind in kinds if kind is not NoneType)
    for kind in others:
        try:
            return _as(kind, value, place, owner)
        except ValueError:
            continue
    return _as(last, value, place, owner)


def _as(kind: Any, value: Any, place: str, owner: dict[str, Any]) -> Any:
    origin, inner = get_origin(kind) or kind, get_args(kind)
    if origin in _NAMES:
        _require(type(value) is origin, place, _NAMES[origin])
    elif origin is float:
        _require(value is None or type(value) in (int, float), place, "a number")
        return math.nan if value is None else value
    elif origin is complex:
        return complex(*_as(tuple[float, float], value, place, owner))
    elif origin is np.ndarray:
        return _array(value, place)
    elif origin is PauliSum:
        return _pauli_sum(value, place, owner)
    elif dataclasses.is_dataclass(origin):
        return record_from(origin, value, place)
    elif origin in (dict, Mapping):
        _require(isinstance(value, dict), place, "a mapping")
        each = inner[1] if inner else Any
        return {key: _value(each, item, f"{place}.{key}", owner) for key, item in value.items()}
    elif origin in (tuple, list, Sequence):
        _require(isinstance(value, list), place, "a list")
        if origin is not tuple or not inner or inner[-1] is ...:
            inner = (inner[:1] or (Any,)) * len(value)
        _require(len(value) == len(inner), place, f"a list of {len(inner)}")
        items = [_value(inner[k], item, f"{place}[{k}]", owner) for k, item in enumerate(value)]
        return items if origin is list else tuple(items)
    return value


def _array(value: Any, place: str) -> np.ndarray:
    """Null stands for a number that was not finite."""
    cells = np.array(value, object)
    kinds = set(map(type, cells.flat))
    is_numbers = isinstance(value, list) and kinds <= {bool, int, float, NoneType}
    _require(is_numbers, place, "an array of numbers")
    return cells.astype(kinds.pop() if kinds in ({bool}, {int}) else float)


def _pauli_sum(value: Any, place: str, owner: dict[str, Any]) -> PauliSum:
    """On as many qubits as the record that holds it says."""
    terms, size = [], _as(int, owner.get("qubits"), "qubits", owner)
    for label, real, imaginary in _as(list[tuple[str, float, float]], value, place, owner):
        _require(bool(_LABEL.fullmatch(label)), place, "a sum of Pauli strings")
        term = tuple((int(qubit), pauli) for pauli, qubit in re.findall(r"([XYZ])(\d+)", label))
        _require(all(qubit < size for qubit, _ in term), place, f"on {size} qubits")
        terms.append((term, complex(real, imaginary)))
    return PauliSum.from_terms(terms, size)


def _require(holds: bool, place: str, wanted: str) -> None:
    if not holds:
        raise ValueError(f"{place} is not {wanted}")
