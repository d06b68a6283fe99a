"""Lehmann sums from OpenFermion's matrices, to test `response` against."""

import numpy as np
import openfermion as of


def lorentzian(x, broadening):
    return broadening / np.pi / (x**2 + broadening**2)


class Lehmann:
    """Every level of a model, and the equal mixture of the lowest with these numbers of ones."""

    def __init__(self, model, *numbers, unit=1):
        self.model, size = model, model.size
        self.matrix = of.get_sparse_operator(model.operator, size).tocsr()
        bits = np.arange(1 << size)[:, None] >> np.arange(size)[::-1] & 1
        self.bits, self.blocks = bits, {}
        self.labels = np.zeros(len(bits), int)
        for k in range(len(numbers)):
            self.labels = 100 * self.labels + bits[:, k :: len(numbers)].sum(axis=1)
        inside, energies, vectors = self.block(sum(n * 100**k for k, n in enumerate(numbers[::-1])))
        self.energy, lowest = energies[0], energies < energies[0] + 1e-8 * unit
        self.grounds = np.zeros((1 << size, lowest.sum()), complex)
        self.grounds[inside] = vectors[:, lowest]

    def block(self, label):
        if label not in self.blocks:
            inside = np.flatnonzero(self.labels == label)
            self.blocks[label] = inside, *np.linalg.eigh(self.matrix[inside][:, inside].toarray())
        return self.blocks[label]

    def lines(self, excited, frequencies, broadening):
        total = np.zeros(len(frequencies))
        for label in np.unique(self.labels[abs(excited).max(axis=1) > 1e-12]):
            inside, energies, vectors = self.block(label)
            weights = (abs(vectors.conj().T @ excited[inside]) ** 2).mean(axis=1)
            total += lorentzian(frequencies[:, None] - energies + self.energy, broadening) @ weights
        return total

    def parts(self, kind, wave, frequencies, broadening):
        """Addition and removal, or the one structure factor, for amplitudes on the sites."""
        model, width = self.model, 1 + self.model.spinful
        if kind == "particle":
            terms = (of.FermionOperator(f"{width * j}^", complex(c)) for j, c in enumerate(wave))
            create = of.get_sparse_operator(sum(terms, of.FermionOperator()), model.size)
            return (
                self.lines(create @ self.grounds, frequencies, broadening),
                self.lines(create.conj().T @ self.grounds, -frequencies, broadening),
            )
        weights = [1] * width if kind == "charge" else [0.5, -0.5] if model.fermionic else [-1]
        diagonal = self.bits @ np.kron(wave, weights)
        diagonal = diagonal - diagonal @ (abs(self.grounds) ** 2).mean(axis=1)
        return (self.lines(diagonal[:, None] * self.grounds, frequencies, broadening),)

    def of(self, result):
        """`[part, row, frequency]` for the rows of a result on a chain, a grid or no lattice."""
        count = self.model.n_sites
        waves = np.eye(count)
        if result.momenta is not None:
            cells = np.array(self.model.lattice.tiling.corners())
            waves = np.exp(1j * result.momenta.reshape(count, -1) @ cells.T) / count**0.5
        rows = [self.parts(result.kind, w, result.frequencies, result.broadening) for w in waves]
        return np.swapaxes(rows, 0, 1)
