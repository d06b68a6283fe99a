"""The keyword `output` of a study."""

import functools
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from fermiloom.results.views import SHARED_SUFFIXES, is_own_format, own_suffixes

_Study = TypeVar("_Study", bound=Callable[..., Any])


def saves_output(kind: type) -> Callable[[_Study], _Study]:
    """Have a study that returns a `kind` refuse a bad `output` at once, and save to it at the end.

    The study itself sees `output` only if that asks for its own format, which may need preparing.
    """

    def decorate(study: _Study) -> _Study:
        @functools.wraps(study)
        def saving(*arguments: Any, output: Any = None, **options: Any) -> Any:
            if output is None:
                return study(*arguments, **options)
            check_destination(kind, output)
            own = output if is_own_format(kind, output) else None
            result = study(*arguments, output=own, **options)
            result.save(output)
            logging.getLogger("fermiloom").info("Wrote %s", output)
            return result

        return cast(_Study, saving)

    return decorate


def check_destination(kind: type, output: Any) -> None:
    """Refuse a file to which a result of this kind could not be written."""
    if not isinstance(output, str | os.PathLike):
        raise ValueError(f"cannot write to {output!r}; give the name of a file")
    path = Path(output)
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder; give a file name")
    if path.suffix.lower() not in SHARED_SUFFIXES and not is_own_format(kind, path):
        suffixes = ", ".join([*(own_suffixes(kind) or ()), *SHARED_SUFFIXES])
        raise ValueError(f"cannot write {path}: end its name in one of {suffixes}")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {path.parent}; make it first")
    if not os.access(path.parent, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write {path}: the folder {path.parent} is not writable")
