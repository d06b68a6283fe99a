"""Freezing the core orbitals of a molecule, and leaving out its high virtual ones."""

from collections.abc import Sequence

import numpy as np

from fermiloom.models.integrals import Integrals


def frozen(integrals: Integrals, core: Sequence[int], active: Sequence[int]) -> Integrals:
    """The integrals of the `active` orbitals, in that order, with the `core` ones filled.

    The core's field is `v_pq = sum_c [(pq|cc) over both spins - (pc|cq) over the same spin]`.
    It adds to `h`, and the core's own energy `sum_c (h_cc + v_cc / 2)` adds to the constant.
    """
    constant, one_body, filled = integrals.constant, [], np.asarray(core, int)
    for spin in (0, 1):
        blocks = [integrals.two_body_block(spin, other) for other in (0, 1)]
        field = sum(block[:, :, filled, filled].sum(axis=2) for block in blocks)
        field = field - blocks[spin][:, filled, filled, :].sum(axis=1)
        h = integrals.one_body_block(spin)
        constant += float((h + field / 2)[filled, filled].sum().real)
        one_body.append((h + field)[np.ix_(active, active)])
    p, q, r, s = np.ix_(active, active, active, active)
    restricted = integrals.one_body.ndim == 2 and integrals.two_body.ndim == 4
    return Integrals(
        constant,
        one_body[0] if restricted else np.array(one_body),
        integrals.two_body[..., p, q, r, s],
        integrals.irreps and tuple(integrals.irreps[orbital] for orbital in active),
    )
