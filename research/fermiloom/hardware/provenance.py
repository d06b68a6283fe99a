"""What a stored run was built from, so that any computer can resume it.

Hartree-Fock gives other last digits on another processor, and may turn degenerate orbitals into
each other. Fits and optimisers differ too. The circuits would differ with them, and their jobs
would be paid for again.
"""

import logging
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from fermiloom.hardware.backend import Backend
from fermiloom.models.integrals import Integrals
from fermiloom.models.model import Model
from fermiloom.store import packed, unpacked

_FROM_A_GEOMETRY = re.compile(r" \(.*, charge -?\d+, spin -?\d+\)")
_SAME = 1e-6
"""In hartree. Hartree-Fock's own convergence leaves about a tenth of it."""


def as_first_found(
    question: dict[str, Any], find: Callable[[], Any], backend: Backend, *, keep: bool = True
) -> Any:
    """The JSON data that the store holds for `question`; or else what `find` gives, to `keep`."""
    store, definition = backend.store, question | {"seed": backend.seed}
    if store and (record := store.load(definition)):
        return record.value
    if store and keep:
        store.require_writable()
        return store.save(definition, find()).value
    return find()


def as_first_built(model: Model, backend: Backend, *, keep: bool = True) -> Model:
    """A geometry's model in the orbitals that the back end's store first saw; any other as it is.

    With `keep`, a molecule that is new to the store is put there.
    """
    store, integrals = backend.store, model.integrals
    if store is None or integrals is None or not _FROM_A_GEOMETRY.search(model.name):
        return model
    sector = {"modes": model.size, "electrons": model.electrons, "spin": model.spin}
    known_by = {"kind": "integrals", "keep_noise": model.keep_noise, **sector}
    invariants = _invariants(integrals)
    # Numbers that agree only nearly cannot be hashed, so the molecules of a sector are numbered.
    for number in count():
        definition = known_by | {"number": number}
        if (record := store.load(definition)) is None:
            if not keep or store.add(definition, _saved(integrals)):
                break
            record = store.save(definition, None)  # Another process took that number.
        if np.allclose(record.value["invariants"], invariants, rtol=0, atol=_SAME):
            if record.value != _saved(integrals):
                logging.getLogger("fermiloom").info(
                    "%s: using the orbitals that %s was begun with", model.name, store.folder
                )
            first = _restored(record.value)
            return replace(model, integrals=first, build=first.to_openfermion)
    return model


def _invariants(integrals: Integrals) -> list[float]:
    """The constant, and sums for each orbital `p` that neither signs nor turning a shell change.

    They are `h_pp`, `sum_q (pp|qq)`, `sum_q (pq|qp)` and the norms of `h_p.` and `(p.|..)`.
    """
    one, two = integrals.one_body_block(0), integrals.two_body_block(0, 0)
    sums = [one.diagonal(), np.einsum("ppqq->p", two), np.einsum("pqqp->p", two)]
    norms = [np.linalg.norm(each.reshape(len(one), -1), axis=1) for each in (one, two)]
    return [float(integrals.constant), *np.concatenate(sums + norms).real.tolist()]


def _saved(integrals: Integrals) -> dict[str, Any]:
    return {
        "invariants": _invariants(integrals),
        "constant": float(integrals.constant),
        "one_body": packed(integrals.one_body),
        "two_body": packed(integrals.two_body),
        "irreps": integrals.irreps and list(integrals.irreps),
    }


def _restored(saved: dict[str, Any]) -> Integrals:
    one_body, two_body = unpacked(saved["one_body"]), unpacked(saved["two_body"])
    irreps = saved["irreps"] and tuple(saved["irreps"])
    return Integrals(saved["constant"], one_body, two_body, irreps)
