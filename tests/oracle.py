"""The model and the policies written straight from their definitions, sharing no library code."""

from functools import cache

import numpy as np
from scipy import sparse


def as_graph(neighbors, distances):
    n, k = neighbors.shape
    return sparse.csr_matrix((distances.ravel(), neighbors.ravel(), np.arange(n + 1) * k), (n, n))


def nearest(X, k):
    distances = np.linalg.norm(X[:, None] - X[None], axis=2)
    np.fill_diagonal(distances, np.inf)
    neighbors = np.argsort(distances, axis=1, kind="stable")[:, : min(k, len(X) - 1)]
    return neighbors, np.take_along_axis(distances, neighbors, axis=1)


class Oracle:
    """Labels are tuples, with -1 for unlabelled."""

    def __init__(self, neighbors, weights, gamma, strength=1.0):
        self.neighbors, self.weights = neighbors, weights
        self.gamma, self.strength = gamma, strength
        self.value = cache(self.value)
        self.p = cache(self.p)

    def p(self, labels):
        near = np.array(labels)[self.neighbors]
        s, t = (self.weights * (near == 1)).sum(1), (self.weights * (near >= 0)).sum(1)
        return (self.strength * self.gamma + s) / (self.strength + t)

    def q(self, horizon, x, labels):
        p = self.p(labels)[x]
        hit, miss = (self.value(horizon - 1, told(labels, x, label)) for label in (1, 0))
        return p * (1 + hit) + (1 - p) * miss

    def value(self, horizon, labels):
        if horizon == 0:
            return 0.0
        return max((self.q(horizon, x, labels) for x in unlabelled(labels)), default=0.0)

    def budgeted(self, m, x, labels):
        def top_sum(after):
            return sum(sorted(self.p(after)[unlabelled(after)], reverse=True)[:m])

        p = self.p(labels)[x]
        return p + p * top_sum(told(labels, x, 1)) + (1 - p) * top_sum(told(labels, x, 0))


def told(labels, x, label):
    return (*labels[:x], label, *labels[x + 1 :])


def unlabelled(labels):
    return [x for x, label in enumerate(labels) if label < 0]
