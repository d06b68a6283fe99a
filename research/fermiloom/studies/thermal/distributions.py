"""The classical half of the thermalizer: the chance `p_b` of feeding the network bit string `b`.

Both kinds see only the energies `E_b = <b|U+ H U|b>`. The free energy is
`sum_b p_b (E_b + ln(p_b) / beta)`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_softmax


@dataclass(frozen=True)
class Correlated:
    """Any distribution. The best is `p_b ~ exp(-beta E_b)`, which leaves nothing to train."""

    n_qubits: int

    @property
    def n_parameters(self) -> int:
        """None are free."""
        return 0

    def log_probabilities(self, _: np.ndarray, energies: np.ndarray, beta: float) -> np.ndarray:
        """`ln p_b`."""
        return log_softmax(-beta * (energies - energies.min()))

    def gradient(self, probabilities: np.ndarray, costs: np.ndarray) -> np.ndarray:
        """Empty. As `p` is at its best, its change with the angles drops out of their gradient."""
        return np.empty(0)


@dataclass(frozen=True)
class Product:
    """Independent bits: `p_b ~ exp(sum_q logit_q b_q)`."""

    n_qubits: int

    @property
    def n_parameters(self) -> int:
        """A logit for each spin."""
        return self.n_qubits

    def log_probabilities(self, logits: np.ndarray, _: np.ndarray, beta: float) -> np.ndarray:
        """`ln p_b`."""
        return log_softmax(all_bits(self.n_qubits) @ logits)

    def gradient(self, probabilities: np.ndarray, costs: np.ndarray) -> np.ndarray:
        """Of the free energy: each bit's covariance with the cost `E_b + ln(p_b) / beta`."""
        return (probabilities * (costs - probabilities @ costs)) @ all_bits(self.n_qubits)


Distribution = Correlated | Product
DISTRIBUTIONS: dict[str, type[Distribution]] = {"correlated": Correlated, "product": Product}


def all_bits(n_qubits: int) -> np.ndarray:
    """Row `b` holds the bits of `b`, lowest first."""
    return np.arange(1 << n_qubits)[:, None] >> np.arange(n_qubits) & 1
