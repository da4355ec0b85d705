"""The smallest eigenpairs of a graph's Laplacian, by whichever method suits the graph."""

import warnings

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, eigsh, lobpcg

Floats = NDArray[np.float64]

_MAX_DENSE_NODES = 600
_SPARE_VECTORS = 4
_MAX_ROUNDS = 12
_ITERATIONS_PER_ROUND = 16
_CHEBYSHEV_DEGREE = 14
_RESIDUAL_TOLERANCE = 1e-9


def smallest_eigenpairs(matrix: sp.csr_array, count: int) -> tuple[Floats, Floats]:
    """Return the smallest non-zero eigenpairs of a connected graph's Laplacian."""
    n_nodes = matrix.shape[0]
    block_size = count + _SPARE_VECTORS
    if n_nodes <= max(_MAX_DENSE_NODES, 6 * block_size):
        return eigh(matrix.toarray(), subset_by_index=(1, count))

    # Well-linked graphs fill a factorisation in but iterate fast; chains and meshes do the reverse.
    start = np.random.default_rng(0).standard_normal((n_nodes, block_size))
    scale = -np.median(matrix.data[matrix.data < 0])
    tolerance = _RESIDUAL_TOLERANCE * scale
    preconditioner = _chebyshev_preconditioner(matrix)
    block, residual = start, np.inf
    for _ in range(_MAX_ROUNDS):
        with warnings.catch_warnings():
            # Convergence is checked below, where the spare vectors do not count.
            warnings.simplefilter("ignore")
            values, block = lobpcg(
                matrix,
                block,
                M=preconditioner,
                Y=np.ones((n_nodes, 1)),
                tol=tolerance,
                maxiter=_ITERATIONS_PER_ROUND,
                largest=False,
            )
        wanted = np.argsort(values)[:count]
        values, vectors = values[wanted], block[:, wanted]
        previous = residual
        residual = np.linalg.norm(matrix @ vectors - vectors * values, axis=0).max()
        if residual <= 2 * tolerance:
            return values, vectors
        if residual > previous / 2:
            break

    values, vectors = eigsh(matrix.tocsc(), count + 1, sigma=-1e-8 * scale, v0=start[:, 0])
    wanted = np.argsort(values)[1:]
    return values[wanted], vectors[:, wanted]


def _chebyshev_preconditioner(matrix: sp.csr_array) -> LinearOperator:
    """Approximate the Laplacian's inverse by Chebyshev-accelerated Jacobi steps."""
    inverse_degree = 1 / matrix.diagonal()[:, None]
    # The spectrum of the random walk lies in [-1, 1]; single precision is enough for a hint.
    walk = (sp.eye_array(matrix.shape[0]) - matrix.multiply(inverse_degree)).tocsr()
    damping = 1 - 2 / _CHEBYSHEV_DEGREE**2
    walk = (damping * walk).astype(np.float32)

    def solve(residuals: Floats) -> Floats:
        scaled = residuals.reshape(len(inverse_degree), -1) * inverse_degree
        source = np.ascontiguousarray(scaled, dtype=np.float32)
        previous, current, weight = np.zeros_like(source), source, 2.0
        for _ in range(_CHEBYSHEV_DEGREE):
            weight = 1 / (1 - damping**2 * weight / 4)
            following = walk @ current
            following += source
            following -= previous
            following *= weight
            following += previous
            previous, current = current, following
        return current.astype(np.float64)

    return LinearOperator(matrix.shape, matvec=solve, matmat=solve, dtype=np.float64)
