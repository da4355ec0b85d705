"""What the estimators that model a whole pool have in common."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, check_consistent_length
from sklearn.utils.validation import check_is_fitted, validate_data

from sk_activesearch.graph.pool import Pool
from sk_activesearch.graph.rows import check_features, row_keys, stack_rows, take_rows
from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.kernels.hashing import pair_up
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.labels import read_labels


class Evidence(NamedTuple):
    """The rows of a pool as far as an estimator knows them, and the labels among them."""

    rows: Any
    items: np.ndarray  # the labelled rows, earliest first
    labels: np.ndarray
    handpicked: np.ndarray

    @classmethod
    def of(cls, rows: Any, codes: np.ndarray, handpicked: np.ndarray | None = None) -> "Evidence":
        items = np.flatnonzero(codes != UNLABELLED)
        marks = np.zeros(len(items), bool) if handpicked is None else handpicked[items]
        return cls(rows, items, codes[items], marks)


class PoolClassifier(ClassifierMixin, BaseEstimator, ABC):
    """Base of the classifiers whose predictions depend on the unlabelled items too.

    A subclass has the parameters ``pool``, ``pos_label``, ``unlabeled`` and ``metric``.
    """

    pool: Any
    pos_label: Any
    unlabeled: Any
    metric: Any

    @abstractmethod
    def start_belief(self, pool: Pool) -> Belief:
        """Check the parameters, and bind the model to a pool with no labels yet."""

    @abstractmethod
    def _predict_outsiders(self, belief: Any, X: Any) -> np.ndarray:
        """Return the probability of being a target for rows that are not in the pool."""

    @abstractmethod
    def _check_params(self) -> None:
        """Raise a ValueError for a parameter that is out of range."""

    def fit(self, X: Any, y: Any, handpicked: Any = None) -> Self:
        """Take in the labels.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame of shape (n_rows, n_features)
            The whole pool, or only its labelled rows.
        y : array of shape (n_rows,)
            Labels, with -1, NaN or None for unlabelled rows.
        handpicked : array of bool or of row numbers, optional
            Rows that were chosen because their label was known. They say nothing on how common
            targets are, which matters to a survey.
        """
        self._check_params()
        X = self.check_rows(X, reset=True)
        labels = read_labels(y, self.pos_label, self.unlabeled)
        check_consistent_length(X, labels.codes)
        evidence = Evidence.of(X.copy(), labels.codes, _as_mask(handpicked, X.shape[0]))
        self.evidence_ = evidence if self.pool is None else self._placed_in_pool(evidence)
        self.classes_, self.pos_label_ = labels.classes, labels.target
        self._class_counts = labels.class_counts
        return self

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return the probability of each class of ``classes_``, for each row of ``X``.

        A row that is in the pool stands for an unlabelled item with that content, if there is one.
        """
        check_is_fitted(self)
        X = self.check_rows(X)
        belief = self.fitted_belief()
        items = find_members(belief, X)
        p = belief.probabilities()[items]
        if (outsiders := np.flatnonzero(items < 0)).size:
            p[outsiders] = self._predict_outsiders(belief, X[outsiders])
        is_target = self.classes_ == self.pos_label_
        # The model knows only targets and others; several other classes share by frequency.
        shares = np.where(is_target, 0, np.maximum(self._class_counts, 1))
        return np.outer(p, is_target) + np.outer(1 - p, shares / shares.sum())

    def predict(self, X: Any) -> np.ndarray:
        """Return the most probable class of each row of ``X``."""
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def fitted_belief(self) -> Belief:
        """Bind the model to the pool and the labels that ``fit`` was given."""
        rows, *labelled = self.evidence_
        belief = self.start_belief(Pool.of(rows))
        belief.observe(*labelled)
        return belief

    def check_rows(self, X: Any, *, reset: bool = False) -> Any:
        """Return ``X`` as finite floats, having checked its columns against those of ``fit``."""
        checked = check_features(X, keep_zeros=self.metric == "precomputed")
        if reset or hasattr(self, "n_features_in_"):
            validate_data(self, X, reset=reset, skip_check_array=True)
        return checked

    def _placed_in_pool(self, evidence: Evidence) -> Evidence:
        """Find the fitted rows in ``pool``, adding those that it lacks."""
        pool = check_features(self.pool, keep_zeros=self.metric == "precomputed")
        if pool.shape[1] != self.n_features_in_:
            raise ValueError(
                f"pool has {pool.shape[1]} features, but X has {self.n_features_in_}. In a "
                "Pipeline, pool= must hold the transformed rows."
            )
        slots = pair_up(row_keys(evidence.rows), row_keys(pool))
        if (new := np.flatnonzero(slots < 0)).size:
            slots[new] = pool.shape[0] + np.arange(len(new))
            pool = stack_rows([pool, take_rows(evidence.rows, new)])
        return evidence._replace(rows=pool, items=slots[evidence.items])

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.classifier_tags.multi_class = False
        return tags


def _as_mask(handpicked: Any, n_rows: int) -> np.ndarray:
    mask = np.zeros(n_rows, bool)
    if handpicked is not None and np.size(handpicked):
        try:
            mask[np.asarray(handpicked)] = True
        except IndexError as error:
            raise ValueError(
                f"handpicked must be row numbers below {n_rows}, or {n_rows} booleans."
            ) from error
    return mask


def find_members(belief: Belief, X: Any) -> np.ndarray:
    """Return an item with the content of each row, unlabelled if possible, or else -1."""
    by_preference = np.argsort(belief.labels != UNLABELLED, kind="stable")
    distinct, inverse = np.unique(row_keys(X), return_inverse=True)
    slots = pair_up(distinct, belief.pool.keys[by_preference])
    return np.where(slots < 0, -1, by_preference[slots])[inverse]
