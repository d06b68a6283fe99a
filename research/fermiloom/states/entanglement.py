"""The Schmidt decomposition of listed amplitudes."""

import numpy as np

from fermimap.memory import require_memory


def schmidt_weights(left: np.ndarray, right: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    """The squared singular values of the matrix with these entries, at keys `left` and `right`.

    Conserved numbers make it block diagonal, and each block is taken alone.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    rows, columns = (np.unique(part, return_inverse=True)[1] for part in (left, right))
    height, side = rows.max() + 1, rows.max() + columns.max() + 2
    links = coo_array((np.ones(len(rows), bool), (rows, height + columns)), (side, side))
    blocks = connected_components(links, directed=False)[1][rows]
    order, weights = np.argsort(blocks, kind="stable"), []
    for entries in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
        i, j = (np.unique(part[entries], return_inverse=True)[1] for part in (rows, columns))
        shape = int(i.max()) + 1, int(j.max()) + 1
        require_memory(48 * shape[0] * shape[1], "the entropy", "choose fewer modes")
        matrix = np.zeros(shape, complex)
        matrix[i, j] = amplitudes[entries]
        matrix = matrix.T if shape[0] > shape[1] else matrix
        weights.append(np.linalg.eigvalsh(matrix @ matrix.conj().T))
    return np.concatenate(weights)
