"""Bring your own model and its bound to the pruned search."""

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from sk_activesearch import ActiveSearch, OptimalSearch, check_max_prob_bound
from sk_activesearch.datasets import make_toy


class KernelVote(ClassifierMixin, BaseEstimator):
    """p = (prior + s) / (1 + t), where each label votes with a Gaussian weight of at most 1."""

    def __init__(self, width=0.07, prior=0.1):
        self.width = width
        self.prior = prior

    def fit(self, X, y):
        self.X_, self.y_, self.classes_ = np.asarray(X), np.asarray(y), np.array([0, 1])
        return self

    def predict_proba(self, X):
        p = self._after(X, n_positives=0)
        return np.column_stack([1 - p, p])

    def max_prob_bound(self, X, n_positives):
        # A non-target only lowers p, and a target raises it most if its weight is 1.
        return self._after(X, n_positives).max()

    def _after(self, X, n_positives):
        weights = np.exp(-((X[:, None] - self.X_) ** 2).sum(axis=2) / self.width**2)
        s, t = weights @ self.y_, weights.sum(axis=1)
        return (self.prior + s + n_positives) / (1 + t + n_positives)


X, y = make_toy(random_state=0)
check_max_prob_bound(KernelVote(), X, random_state=0)

search = ActiveSearch(KernelVote(), OptimalSearch(horizon=2), budget=20, random_state=0).fit(X, y)
print(f"{search.n_found_} targets in 20 queries; random queries find {20 * y.mean():.1f}")
