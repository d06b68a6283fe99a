"""Any result as strict JSON."""

import dataclasses
import json
import math
from collections.abc import Mapping
from typing import Any


def to_json(result: Any, /, **header: object) -> str:
    """The `header`, then the result's fields, less those that are None or marked `"json": False`.

    Arrays become lists, a complex number [re, im], a PauliSum a list of [label, re, im], and a
    number that is not finite null.
    """
    fields = {name: _plain(value) for name, value in _fields(result).items() if value is not None}
    return json.dumps({**header, **fields}, allow_nan=False)


def _fields(record: Any) -> dict[str, Any]:
    fields = (field for field in dataclasses.fields(record) if field.metadata.get("json", True))
    return {field.name: getattr(record, field.name) for field in fields}


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    match value:
        case None | str() | int():
            return value
        case float():
            return value if math.isfinite(value) else None
        case complex():
            return [_plain(value.real), _plain(value.imag)]
        case list() | tuple():
            return [_plain(item) for item in value]
        case Mapping():
            return {key: _plain(item) for key, item in value.items()}

    from fermimap import PauliSum

    if isinstance(value, PauliSum):
        return [[label, *_plain(complex(coefficient))] for label, coefficient in value.items()]
    return _plain(_fields(value))
