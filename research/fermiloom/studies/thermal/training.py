"""Minimising the free energy. Only energies of the network's own states enter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from fermiloom.progress import track
from fermiloom.simulation.dense import pauli_matrix
from fermiloom.studies.thermal.distributions import Distribution
from fermiloom.studies.thermal.kernels import adjoint_gradient
from fermiloom.studies.thermal.measuring import Sampler
from fermiloom.studies.thermal.network import Network
from fermimap.algebra.paulis import PauliSum

_FIRST_SPREAD = 0.3
_COOLING = np.array([0.25, 0.5, 1.0, 2.0])
_ADAM_RATE, _ADAM_MEMORY, _ADAM_SQUARE_MEMORY = 0.15, 0.9, 0.99


@dataclass(frozen=True, eq=False)
class Thermalizer:
    """Parameters are the network's angles, then the distribution's. A sampler brings shot noise."""

    hamiltonian: PauliSum
    network: Network
    distribution: Distribution
    sampler: Sampler | None = None

    @cached_property
    def matrix(self) -> csr_array:
        """The Hamiltonian."""
        terms = self.hamiltonian
        return csr_array(pauli_matrix(terms.masks(), terms.coefficients, terms.n_qubits))

    @cached_property
    def scale(self) -> float:
        """The largest coupling or field: the unit of energy for the optimisers."""
        sizes = abs(self.hamiltonian.coefficients[self.hamiltonian.weights > 0])
        return float(sizes.max(initial=0)) or 1.0

    def first_guess(self, rng: np.random.Generator) -> np.ndarray:
        """Small random parameters; the identity is a saddle point."""
        return rng.normal(0, _FIRST_SPREAD, self.network.n_angles + self.distribution.n_parameters)

    def cooled(self, start: np.ndarray, beta: float, iterations: int) -> np.ndarray:
        """The parameters after a little training at a few temperatures above `1 / beta`.

        An input with no weight has no gradient, so a cold start loses excited states for good.
        """
        for warmer in _COOLING / self.scale:
            if warmer < beta:
                start = self.trained(start, warmer, -(-iterations // 4))
        return start

    def state(self, parameters: np.ndarray, beta: float) -> tuple[np.ndarray, np.ndarray]:
        """The angles and the probabilities that these parameters stand for."""
        angles, logits = np.split(parameters, [self.network.n_angles])
        states = self.network.unitary(angles)
        energies = self._energies(states, self.matrix @ states)
        return angles, np.exp(self.distribution.log_probabilities(logits, energies, beta))

    def objective(self, parameters: np.ndarray, beta: float) -> tuple[float, np.ndarray]:
        """The free energy and its gradient, in units of `scale`."""
        angles, logits = np.split(parameters, [self.network.n_angles])
        states, masks = self.network.unitary(angles), self.network.masks
        images = self.matrix @ states
        energies = self._energies(states, images)
        logarithms = self.distribution.log_probabilities(logits, energies, beta)
        probabilities, costs = np.exp(logarithms), energies + logarithms / beta
        if self.sampler:
            slopes = self.sampler.gradient(masks, angles, probabilities)
        else:
            slopes = adjoint_gradient(states, images * probabilities, masks, angles)
        gradient = np.concatenate([slopes, self.distribution.gradient(probabilities, costs)])
        return float(probabilities @ costs) / self.scale, gradient / self.scale

    def trained(self, start: np.ndarray, beta: float, iterations: int) -> np.ndarray:
        """The parameters after L-BFGS; or after Adam, since shot noise defeats a line search."""
        return (self._adam if self.sampler else self._lbfgs)(start, beta, iterations)

    def _energies(self, states: np.ndarray, images: np.ndarray) -> np.ndarray:
        if self.sampler:
            return self.sampler.energies(states)
        return (states.conj() * images).real.sum(0)

    def _lbfgs(self, start: np.ndarray, beta: float, iterations: int) -> np.ndarray:
        ticks = track(range(iterations), f"Training at beta = {beta:g}")
        options = {"maxiter": iterations, "maxfun": 20 * iterations, "maxcor": 30, "ftol": 1e-13}
        result = minimize(
            self.objective,
            start,
            args=(beta,),
            jac=True,
            method="L-BFGS-B",
            callback=lambda _: next(ticks, None),
            options=options,
        )
        for _ in ticks:  # Ends the progress bar after an early convergence.
            pass
        return result.x

    def _adam(self, start: np.ndarray, beta: float, iterations: int) -> np.ndarray:
        parameters, mean, square = start.copy(), np.zeros_like(start), np.zeros_like(start)
        for step in track(range(1, iterations + 1), f"Training at beta = {beta:g}"):
            _, gradient = self.objective(parameters, beta)
            mean += (1 - _ADAM_MEMORY) * (gradient - mean)
            square += (1 - _ADAM_SQUARE_MEMORY) * (gradient**2 - square)
            spread = np.sqrt(square / (1 - _ADAM_SQUARE_MEMORY**step)) + 1e-8
            rate = _ADAM_RATE * (1 - (step - 1) / iterations)
            parameters -= rate * mean / (1 - _ADAM_MEMORY**step) / spread
        return parameters
