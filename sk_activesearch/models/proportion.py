"""The share of targets in a partly labelled pool."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from sk_activesearch._checks import check_count, check_share
from sk_activesearch.graph.exact import Metric
from sk_activesearch.graph.pool import Pool
from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.models.base import PoolClassifier
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.proportion_cells import Cells, cells_of
from sk_activesearch.models.proportion_estimate import SurveyEstimate
from sk_activesearch.models.proportion_posterior import Posterior


class ProportionEstimator(PoolClassifier):
    """The posterior of the number of targets in a pool, under a joint model of its labels.

    The model is a probit Gaussian process, averaged over the base rate and over how strongly
    similar items agree. Where the features are useless it gives a plain binomial answer.

    Parameters
    ----------
    random_state : int, RandomState or Generator, optional
        Draws the subsamples, and the samples of :meth:`sample_counts`. Nothing else is random.
    base_rate : float, default=0.03
        The prior's median for the share of targets. The prior is wide, and worth about one label.
        Use 0.5 if neither class is expected to be the rare one.
    metric : str or callable, default="auto"
        As for :class:`PseudocountKNNClassifier`. Only metrics other than Euclidean, cosine and
        Jaccard need a neighbour graph.
    pool : array or sparse matrix, optional
        The whole pool, where ``fit`` is given only the labelled rows, as it is by modAL.
    pos_label : optional
        The label of the targets. By default 1, or True.
    unlabeled : default="auto"
        The value of ``y`` that marks an unlabelled row, besides NaN and None. ``"auto"`` is -1,
        with a warning if the only other label is +1. With None, -1 is a class.
    n_handpicked : int, default=0
        Treat the first so many labels as ``handpicked`` in :meth:`fit`: chosen because their label
        was known. This suits a modAL learner, which is fitted again at each step.
    subsample : float, optional
        As in the paper, average the moments of ``n_subsamples`` random subsamples, each this share
        of the unlabelled items (there 0.05). It widens the interval, and saves no time.
    n_subsamples : int, default=5

    Attributes
    ----------
    estimate_ : SurveyEstimate
        Everything below, as one small object.
    count_mean_, count_var_ : float
        The mean and variance of the number of targets in the pool.
    proportion_ : float
    posterior_ : frozen ``scipy.stats.beta``
        It has the mean and variance of the proportion.
    unfound_mean_ : float
        The expected number of targets among the unlabelled items.
    classes_ : array
    pos_label_

    Examples
    --------
    >>> import numpy as np
    >>> from sk_activesearch import ProportionEstimator
    >>> X = np.random.default_rng(0).random((2000, 2))
    >>> y = np.where(np.arange(2000) < 100, X[:, 0] < 0.2, -1)
    >>> low, high = ProportionEstimator().fit(X, y).interval()
    >>> 0.1 < low < 0.2 < high < 0.3
    True
    """

    def __init__(
        self,
        *,
        random_state: Any = None,
        base_rate: float = 0.03,
        metric: Metric = "auto",
        pool: Any = None,
        pos_label: Any = None,
        unlabeled: Any = "auto",
        n_handpicked: int = 0,
        subsample: float | None = None,
        n_subsamples: int = 5,
    ) -> None:
        self.random_state = random_state
        self.base_rate = base_rate
        self.metric = metric
        self.pool = pool
        self.pos_label = pos_label
        self.unlabeled = unlabeled
        self.n_handpicked = n_handpicked
        self.subsample = subsample
        self.n_subsamples = n_subsamples

    def fit(self, X: Any, y: Any, handpicked: Any = None) -> Self:
        # Worked out on first use: modAL fits at each step, and seldom looks at the result.
        self._estimates: list[SurveyEstimate] = []
        return super().fit(X, y, handpicked)

    @property
    def estimate_(self) -> SurveyEstimate:
        check_is_fitted(self)
        if not self._estimates:
            self._estimates.append(as_proportion_belief(self.fitted_belief()).estimate())
        return self._estimates[0]

    @property
    def count_mean_(self) -> float:
        return self.estimate_.count_mean

    @property
    def count_var_(self) -> float:
        return self.estimate_.count_var

    @property
    def proportion_(self) -> float:
        return self.estimate_.proportion

    @property
    def posterior_(self) -> Any:
        return self.estimate_.posterior

    @property
    def unfound_mean_(self) -> float:
        return self.estimate_.unfound_mean

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return the credible interval of the proportion, within what the labels allow."""
        return self.estimate_.interval(confidence)

    def count_interval(self, confidence: float = 0.95) -> tuple[int, int]:
        """Return the credible interval of the number of targets in the pool."""
        return self.estimate_.count_interval(confidence)

    def unfound_interval(self, confidence: float = 0.95) -> tuple[int, int]:
        """Return the credible interval of the number of targets that are still unlabelled."""
        return self.estimate_.unfound_interval(confidence)

    def sample_counts(self, n_samples: int = 1) -> np.ndarray:
        """Draw numbers of targets in the pool from the posterior."""
        return self.estimate_.sample_counts(n_samples, self.random_state)

    def start_belief(self, pool: Pool) -> "ProportionBelief":
        self._check_params()
        return ProportionBelief(self, pool)

    def _predict_outsiders(self, belief: Belief, X: Any) -> np.ndarray:
        nearest = belief.pool.neighbors_of_outsiders(X, 1, self.metric)
        p = belief.probabilities()
        return np.where(np.isfinite(nearest.distances), p[nearest.indices], p.mean())[:, 0]

    def _check_params(self) -> None:
        check_share(self.base_rate, "base_rate", closed=False)
        check_count(self.n_handpicked, "n_handpicked", minimum=0)
        check_count(self.n_subsamples, "n_subsamples")
        if self.subsample is not None:
            check_share(self.subsample, "subsample", closed=False)


class ProportionBelief(Belief):
    """The joint model of one pool. Its cells are built when they are first needed."""

    def __init__(self, model: ProportionEstimator, pool: Pool) -> None:
        super().__init__(pool.n_items)
        self.model, self.pool = model, pool
        self._posterior: Posterior | None = None

    @cached_property
    def cells(self) -> Cells:
        return cells_of(self.pool, self.model.metric)

    @cached_property
    def _prior(self) -> Posterior:
        return Posterior.prior(self.cells.features, self.model.base_rate)

    def observe(self, items: Any, labels: Any, handpicked: Any = False) -> None:
        super().observe(items, labels, handpicked)
        self.handpicked[self.order[: self.model.n_handpicked]] = True
        self._posterior = None

    def posterior(self) -> Posterior:
        if self._posterior is None:
            items = np.array(self.order, np.int64)
            self._posterior = self._prior.given(
                self.cells.of_item[items], self.labels[items], self.handpicked[items]
            )
        return self._posterior

    def probabilities(self) -> np.ndarray:
        return self.posterior().moments.p[self.cells.of_item]

    def estimate(self) -> SurveyEstimate:
        """Return the posterior of the number of targets, given the labels so far."""
        is_open = self.labels == UNLABELLED
        if not is_open.any():
            mean = variance = 0.0
        elif self.model.subsample is None:
            mean, variance = self.posterior().moments.of_count(self.cells.count_within(is_open))
        else:
            mean, variance = self._subsampled(
                self.cells.count_within(is_open), self.model.subsample
            )
        n_found = int(np.count_nonzero(self.labels == 1))
        return SurveyEstimate(len(self), len(self.order), n_found, mean, variance)

    def _subsampled(self, counts: np.ndarray, share: float) -> tuple[float, float]:
        rng = self.model.random_state
        if not isinstance(rng, np.random.Generator):
            rng = np.random.default_rng(check_random_state(rng).randint(2**31 - 1))
        size = max(round(share * counts.sum()), 1)
        samples = rng.multivariate_hypergeometric(counts, size, self.model.n_subsamples)
        mean, variance = np.mean([self.posterior().moments.of_count(s) for s in samples], axis=0)
        scale = counts.sum() / size
        return float(mean * scale), float(variance * scale**2)


def as_proportion_belief(belief: Belief) -> ProportionBelief:
    """Return the belief if it is a joint one, or else the default joint model of its labels."""
    if isinstance(belief, ProportionBelief):
        return belief
    metric = getattr(getattr(belief, "model", None), "metric", "auto")
    joint = ProportionEstimator(metric=metric).start_belief(belief.pool)
    joint.observe(belief.order, belief.labels[belief.order], belief.handpicked[belief.order])
    return joint
