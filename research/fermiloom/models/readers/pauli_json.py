"""Pauli labels and coefficients in JSON, or in a list, dictionary or `SparsePauliOp` as printed."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from fermiloom.models.limits import MAX_TERMS, check_limit
from fermiloom.models.model import Model
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.keys import choose_key
from fermiloom.models.readers.literals import Pairs, parse_literal
from fermiloom.models.readers.numerals import parse_number
from fermiloom.models.readers.pauli_labels import (
    Label,
    log_titles,
    parse_index,
    parse_label,
    pauli_model,
    split_titles,
)

DESCRIPTION = "Pauli labels in JSON or as Python prints them"

_START = re.compile(r"\s*(\w+ *=)?\s*(?=[\[{]|\(+\s*['\"]|\([^()\n]*,\s*['\"]|SparsePauliOp)")
_QUOTED_LABEL = re.compile(r"""["'](?:[IXYZ]+|(?:[IXYZ]\d+ ?)+)["']""")
_LABEL_KEY = re.compile(r"(?i)label|pauli|string|term|word|op")
_VALUE_KEY = re.compile(r"(?i)co?ef|weight|value")
_DEEPEST = 8


def recognises(document: Document) -> bool:
    """Whether the text opens with a bracket, and has a label in quotes."""
    start = _START.match(split_titles(document.text[:65536])[1])
    return bool(start and _QUOTED_LABEL.search(document.text))


def read(document: Document, *, qubit_zero: str | None = None, key: str | None = None) -> Model:
    """Read the operator under `key`, adding repeats."""
    check_limit(str(document.path), document.text.count(","), 4 * MAX_TERMS, "values")
    titles, text = split_titles(document.text)
    log_titles(document, titles)
    text = re.sub(r"\A(\s*)\w+ *=", r"\1", text)
    found = dict(_operators(parse_literal(document, text), ()))
    if not found:
        raise document.error(
            'found no Pauli labels with coefficients; write them like {"XIZ": 0.5, "ZZI": -1}'
        )
    path = choose_key(document, found, key)
    name = f"{document.path.name}{f' {path}' if len(found) > 1 else ''}"
    try:
        terms = list(map(_required_term, found[path]))
        return pauli_model(
            name, terms, qubit_zero, qiskit=text.lstrip().startswith("SparsePauliOp")
        )
    except ValueError as error:
        raise document.error(str(error)) from None


def _operators(data: Any, path: tuple[str, ...]) -> Iterator[tuple[str, list[Any]]]:
    """The path and the entries of each collection that is mostly terms."""
    if not isinstance(data, list) or len(path) > _DEEPEST:
        return
    while type(data) is list and len(data) == 1 and type(data[0]) is list and not _term(data[0]):
        data = data[0]
    entries = _side_by_side(data) or data
    sample = entries[:50]
    # A label counts even with a bad value, lest a damaged operator give way to another.
    terms = sum(bool(_term(e) or (isinstance(e, tuple) and _label(e[0]))) for e in sample)
    if sample and 2 * terms >= len(sample):
        yield "/".join(path), entries
    elif not path and _term(data):
        yield "", [data]
    else:
        for name, value in data if isinstance(data, Pairs) else enumerate(data):
            yield from _operators(value, (*path, str(name)))


def _side_by_side(data: list[Any]) -> list[Any] | None:
    """The terms of a list of labels beside a list of coefficients."""
    parts = _fields(data) if isinstance(data, Pairs) else data
    if len(parts) != 2 or not all(type(part) is list and part for part in parts):
        return None
    labels, values = (_unwrapped(part, to_list=True) for part in parts)
    if not isinstance(values[0], str | list) or _value(values[0]) is None or _term(values):
        return None
    if _label(labels[0]) is None or _term(labels):
        return None
    return list(zip_longest(labels, values))


def _fields(record: Pairs) -> list[Any]:
    """A record's label and its coefficient, going by the names of its fields."""
    values = [value for name, value in record if _VALUE_KEY.search(name)]
    labels = [v for name, v in record if _LABEL_KEY.search(name) and not _VALUE_KEY.search(name)]
    parts = Pairs(entry for entry in record if entry[0] in ("real", "imag", "re", "im"))
    return labels + (values or ([parts] if parts else []))


def _required_term(entry: Any) -> tuple[Label, complex]:
    if term := _term(entry):
        return term
    raise ValueError(
        f"expected a Pauli label and a number, such as XIZ and 0.5, not {str(entry)[:60]}; "
        "correct or remove it"
    )


def _term(entry: Any) -> tuple[Label, complex] | None:
    parts = _fields(entry) if isinstance(entry, Pairs) else entry
    match parts:
        case [str(letters), list(qubits), value] if len(letters) == len(qubits):
            parts = [list(zip(qubits, letters)), value]
        case [label, real, imaginary]:
            parts = [label, [real, imaginary]]
    if isinstance(parts, list | tuple) and len(parts) == 2:
        for one, other in (parts, parts[::-1]):
            if (label := _label(one)) is not None and (value := _value(other)) is not None:
                return label, value
    return None


def _label(data: Any) -> Label | None:
    if isinstance(data, str):
        return parse_label(data) if data else ()
    if not isinstance(data, list):
        return None
    factors = []
    for factor in data:
        match factor:
            case [str(qubit), "I" | "X" | "Y" | "Z" as letter] if qubit.isdecimal():
                factors.append((parse_index(qubit), letter))
            case _:
                return None
    return tuple(factors)


def _value(data: Any) -> complex | None:
    """A number, `[re, im]` or `{"real": re, "imag": im}`."""
    if isinstance(data, Pairs):
        named = {name[:2]: value for name, value in data}
        whole = len(named) == len(data) and "re" in named and named.keys() <= {"re", "im"}
        data = [named["re"], named.get("im", "0")] if whole else None
    match _unwrapped(data):
        case str(text) if "," not in text:
            return parse_number(text)
        case [str(one), str(other)]:
            real, imaginary = _value(one), _value(other)
            return None if real is None or imaginary is None else real + 1j * imaginary
    return None


def _unwrapped(data: Any, *, to_list: bool = False) -> Any:
    """Python's brackets around one value, as in `np.float64(0.5)`, have become lists of one."""
    while type(data) is list and len(data) == 1:
        if to_list and not (type(data[0]) is list and data[0]):
            break
        data = data[0]
    return data
