"""The operators on one mode whose correlations make a response, and how they act on Fock states."""

from enum import Enum

import numpy as np

from fermiloom.states import words as w


class Action(Enum):
    """`a+_p`, `a_p`, or the parity `Z_p = 1 - 2 n_p`. On spins the first two have no string."""

    CREATE = "create"
    DESTROY = "destroy"
    PARITY = "parity"

    @property
    def adjoint(self) -> "Action":
        """The Hermitian conjugate."""
        return {Action.CREATE: Action.DESTROY, Action.DESTROY: Action.CREATE}.get(self, self)


VANISHING = 1e-7
"""A state of a smaller norm counts as zero. Its weight in any correlation is rounding."""


def acted(
    action: Action, mode: int, words: np.ndarray, fermionic: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The places of the Fock states that survive, their images, and their signs."""
    filled, size = w.bit(words, mode).astype(np.int8), 64 * words.shape[1]
    if action is Action.PARITY:
        return np.arange(len(words)), words, 1 - 2 * filled
    places = np.flatnonzero(filled == (action is Action.DESTROY))
    passed = w.ones(words[places], w.mask_words(range(mode * fermionic), size))
    return places, words[places] ^ w.mask_words([mode], size), 1 - 2 * (passed & 1).astype(np.int8)
