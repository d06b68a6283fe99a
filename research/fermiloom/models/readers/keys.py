"""Choosing one of the operators in a file."""

import logging
from collections.abc import Collection
from difflib import get_close_matches

from fermiloom.models.readers.document import Document

_MOST_SHOWN = 12


def choose_key(document: Document, paths: Collection[str], key: str | None) -> str:
    """The path that ends in `key`; by default the only one, or the one named `hamiltonian`."""
    if key is None:
        named = [path for path in paths if path.rpartition("/")[2].lower() == "hamiltonian"]
        matches = named if len(named) == 1 else list(paths)
    elif (key := str(key).strip("/")) in paths:
        matches = [key]
    else:
        matches = [path for path in paths if path.endswith(f"/{key}")]
    if len(matches) == 1:
        if key is None and matches[0]:
            logging.getLogger("fermiloom").info(
                "%s: took the operator %r%s",
                document.path,
                matches[0],
                f" of {len(paths)}; --key takes another" if len(paths) > 1 else "",
            )
        return matches[0]
    if not any(paths):
        raise document.error("its one operator has no key; leave out the key")
    choices = matches or get_close_matches(str(key), list(paths), n=len(paths), cutoff=0)
    shown = ", ".join(map(repr, choices[:_MOST_SHOWN])) + ", ..." * (len(choices) > _MOST_SHOWN)
    cause = f"it holds {len(matches)} operators" if matches else f"no operator has the key {key!r}"
    raise document.error(f"{cause}; choose with --key from {shown}")
