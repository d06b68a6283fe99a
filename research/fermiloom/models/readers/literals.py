"""JSON, and the lists, dictionaries and Qiskit operators that Python prints, as plain data.

Python's forms are rewritten as JSON, so nothing is evaluated.
"""

import json
import re
from typing import Any

from fermiloom.models.readers.document import Document

_REAL = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|nan|inf)"
_PYTHON = re.compile(
    rf"""(?P<string>"(?:[^"\\\n]|\\.)*")
        | '(?P<quoted>[^'\n]*)'
        | (?P<number>[-+]?{_REAL}(?:\ *[-+]\ *{_REAL}j|j)?)(?!\w)
        | (?P<opening>(?:(?:np\.|numpy\.)?(?:array|float\d+|complex\d+|int\d+|str_)
            |SparsePauliOp(?:\.from_list)?|PauliList)?\()
        | (?P<idle>,\s*dtype=[\w.]+|\b(?:coeffs|data)\ *=|,(?=\s*(?:[\])}}]|\Z)))
        | \) | \w+""",
    re.VERBOSE,
)
_WORDS = {")": "]", "True": "true", "False": "false", "None": "null"}


class Pairs(list[tuple[str, Any]]):
    """The entries of a JSON object, where a repeated key would otherwise be lost."""


def parse_literal(document: Document, text: str) -> Any:
    """The data in `text`. Numbers stay text, and several values in a row become a list."""
    options: dict[str, Any] = {"object_pairs_hook": Pairs, "parse_int": str, "parse_float": str}
    try:
        try:
            return json.loads(text, **options)
        except json.JSONDecodeError:
            text = re.sub(r"(?<=[\]}])(?=[ \t]*\n\s*[\[{])", ",", _PYTHON.sub(_as_json, text))
            values = json.loads(f"[{text.rstrip()}]", **options)
            return values[0] if len(values) == 1 else values
    except json.JSONDecodeError as error:
        if text[error.pos - 1 :].startswith("..."):
            cause = "NumPy left terms out where it printed ...; save operator.to_list() instead"
        else:
            unread = text[max(error.pos - 1, 0) :].strip()[:30]
            cause = f"cannot read {repr(unread) if unread else 'the end'}; it is cut off or damaged"
        raise document.error(cause, line=error.lineno) from None
    except RecursionError:
        raise document.error("its brackets nest too deeply; save only the operator") from None


def _as_json(match: re.Match[str]) -> str:
    if match.lastgroup in ("quoted", "number"):
        return json.dumps(match[match.lastgroup])
    if match.lastgroup == "idle":
        return "\n" * match[0].count("\n")
    return "[" if match["opening"] else _WORDS.get(match[0], match[0])
