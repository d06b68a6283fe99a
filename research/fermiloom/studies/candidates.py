"""One model in each of several encodings, for the studies that set them side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import fermimap
from fermiloom.circuits.register import encode_model, resolve_encoding
from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermiloom.progress import track
from fermiloom.studies.options import listed
from fermimap.errors import NotApplicable


@dataclass(frozen=True)
class Skipped:
    """An encoding that does not apply to the model."""

    encoding: str
    reason: str


def each_encoding(
    model: Model, encodings: Any, mode_order: Any, *, initial: Any = None, taper: bool = False
) -> Iterator[System | Skipped]:
    """`encodings` are names, files of images, `Encoding`s or codes; None means all there are."""
    chosen: list[Any] = list(fermimap.names()) if model.fermionic else [None]
    if encodings is not None:
        chosen = [resolve_encoding(encoding) for encoding in listed(encodings)]
    if not chosen:
        raise ValueError(f"no encoding is named; choose from {', '.join(fermimap.names())}")
    # Building the operator imports OpenFermion, which must not count as slow progress.
    _ = model.operator
    for encoding in track(chosen, "encodings"):
        try:
            yield encode_model(model, encoding, mode_order, initial=initial, taper=taper)
        except NotApplicable as error:
            yield Skipped(getattr(encoding, "name", encoding), str(error.__cause__ or error))
