"""Two classifiers of the whole feature space, whose scores become a per-item γ."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.special import logit
from sklearn.linear_model import LogisticRegression

from sk_activesearch.graph.pool import Pool
from sk_activesearch.kernels.forest import Compressed, grow_forest, score_dense, score_sparse

_N_TREES = 64
_N_REFERENCE_ROWS = 500
_LEAST_VOTE = 0.01


class Rows:
    """Rows in the layouts that the experts read."""

    def __init__(self, X: Any) -> None:
        self.X = X.astype(np.float32, copy=False)
        self.is_sparse = sparse.issparse(X)

    @cached_property
    def by_column(self) -> Any:
        return _compressed(self.X.tocsc()) if self.is_sparse else np.ascontiguousarray(self.X.T)


class Experts:
    """A forest and a logistic regression, fitted to the labels of some items of a pool.

    Labels from a search crowd around the targets and say nothing of the rest of the pool, so
    random unlabelled items join them as presumed non-targets.
    """

    def __init__(
        self, pool: Pool, items: np.ndarray, labels: np.ndarray, n_presumed: int, seed: int
    ) -> None:
        rng = np.random.default_rng([seed, len(items)])
        n_presumed = min(n_presumed, (pool.n_items - len(items) + 3) // 4)
        drawn = rng.choice(pool.n_items, n_presumed + len(items), replace=False)
        presumed = drawn[~np.isin(drawn, items)][:n_presumed]
        y = np.append(labels, np.zeros(n_presumed)).astype(np.int64)
        self.is_fitted = 0 < y.sum() < len(y)
        if not self.is_fitted:
            return
        train = Rows(pool.X[np.append(items, presumed)])
        nothing = _compressed(sparse.csr_matrix((0, 0), dtype=np.float32))
        if train.is_sparse:
            layouts = np.empty((0, 0), np.float32), _compressed(train.X), train.by_column
            n_features = train.X.nnz / len(y)
        else:
            layouts, n_features = (train.X, nothing, nothing), train.X.shape[1]
        n_trials = int(np.ceil(np.sqrt(n_features + 1)))
        self.forest = grow_forest(*layouts, y, _N_TREES, n_trials, rng)

        centre, scale = pool.memo("standardisation", lambda: _standardisation(pool.X))
        standard = train.X if train.is_sparse else train.X - centre
        linear = LogisticRegression(class_weight="balanced", solver="liblinear", random_state=0)
        self.slopes = linear.fit(standard / scale, y).coef_[0] / scale
        reference = self._margins(Rows(pool.X[rng.integers(pool.n_items, size=_N_REFERENCE_ROWS)]))
        self.mean, self.spread = reference.mean(), reference.std() or 1.0

    def scores(self, rows: Rows) -> np.ndarray:
        """Return a column for each expert, near 0 for a typical row and higher for a target."""
        n_rows = rows.X.shape[0]
        if not self.is_fitted:
            return np.zeros((n_rows, 2), np.float32)
        if rows.is_sparse:
            votes = score_sparse(self.forest, rows.by_column, n_rows)
        else:
            votes = score_dense(self.forest, rows.by_column)
        forest = logit(_LEAST_VOTE + (1 - 2 * _LEAST_VOTE) * votes) - logit(_LEAST_VOTE)
        # In the pool's standard deviations, which keep their meaning from fit to fit; far
        # outliers are pulled in.
        linear = 3 * np.arcsinh((self._margins(rows) - self.mean) / self.spread / 3)
        return np.column_stack([forest, linear]).astype(np.float32)

    def _margins(self, rows: Rows) -> np.ndarray:
        # Not through BLAS, whose rounding depends on which other rows are there.
        return rows.X @ self.slopes if rows.is_sparse else np.einsum("ij,j", rows.X, self.slopes)


def _compressed(matrix: Any) -> Compressed:
    return Compressed(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data)


def _standardisation(X: Any) -> tuple[Any, Any]:
    if sparse.issparse(X):
        return 0.0, float(np.sqrt(np.square(X.data, dtype=float).sum() / X.shape[0])) or 1.0
    spread = X.std(axis=0, dtype=float)
    return X.mean(axis=0, dtype=float), np.where(spread > 0, spread, 1)
