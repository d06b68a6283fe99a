"""A lattice of free fermions whose circuits still have the gates of the interaction."""

from dataclasses import replace
from functools import partial
from operator import add

from fermiloom.models.hubbard import hubbard
from fermiloom.models.model import Model
from fermiloom.models.spinless import spinless
from fermiloom.simulation.gaussian.free_limit import FAINT


def is_free(model: Model) -> bool:
    """Whether it is of fermions, and quadratic in them."""
    return model.fermionic and set(model.monomials.monomials.lengths.tolist()) <= {0, 2}


def with_faint_interaction(model: Model) -> Model | None:
    """The Hubbard model at `u = FAINT` for one at 0, and likewise `v` without spin.

    `faintly_interacting` would keep the part of `u n n` that is linear in `n` at full strength.
    """
    if model.lattice is None or not is_free(model):
        return None
    bare = replace(model.lattice, edge_values={}, site_values={})
    faint = hubbard(bare, t=0, u=FAINT) if model.spinful else spinless(bare, t=0, v=FAINT)
    return replace(model, build=partial(add, model.operator, faint.operator))
