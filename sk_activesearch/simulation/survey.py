"""Replay a survey."""

from typing import Any, Self

import numpy as np
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from sk_activesearch._checks import check_share
from sk_activesearch.models.proportion import ProportionEstimator, as_proportion_belief
from sk_activesearch.models.proportion_estimate import SurveyEstimate
from sk_activesearch.simulation.base import Replay
from sk_activesearch.simulation.loop import Loop
from sk_activesearch.strategies.base import Strategy
from sk_activesearch.strategies.survey import OptimalSurvey


def default_survey_estimator(seed: int) -> Any:
    return ProportionEstimator(random_state=seed)


def default_survey_strategy() -> Strategy:
    return OptimalSurvey()


class ActiveSurvey(Replay):
    """Replay a survey of a pool whose labels are known, to judge or tune a policy.

    Parameters
    ----------
    estimator : classifier or Pipeline, optional
        By default a :class:`ProportionEstimator`. Any other serves the strategy only: the estimate
        then comes from a default ``ProportionEstimator`` with the same pool and labels.
    strategy : strategy, optional
        By default :class:`OptimalSurvey`.
    budget : int, default=100
        The most queries, not counting the initial items.
    n_initial : int, default=1
        The number of targets, drawn at random, that are known at the start. They are handpicked:
        they count as targets, but say nothing on how common targets are.
    batch_size : int, default=1
        The number of items chosen before any of their labels is seen.
    random_state : int, RandomState or Generator, optional
        Draws the initial targets, and seeds a strategy that has no seed of its own.
    pos_label : optional
        The label of the targets. By default the estimator's, or else 1.
    margin : float, optional
        Stop once half the width of the proportion's interval is at most this.
    confidence : float, default=0.95
        That of the interval for ``margin``.
    progress : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    history_ : list of SurveyEstimate
        The estimate at the start, and after each batch.
    estimate_ : SurveyEstimate
        The last of them.
    proportion_, count_mean_, count_var_, posterior_
        Of the last estimate, as for :class:`ProportionEstimator`.
    initial_, queried_ : array of int
        The rows that were known at the start, and those that were queried, in order.
    initial_labels_, labels_ : array of int
        1 for each of those rows that is a target, 0 for the others.
    n_found_ : int
        The targets among ``queried_``.
    n_items_, n_targets_ : int
        The size of the pool, and its true number of targets.

    Examples
    --------
    >>> from sk_activesearch import ActiveSurvey
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> survey = ActiveSurvey(budget=200, margin=0.1, random_state=0).fit(X, y)
    >>> len(survey.queried_) < 200, survey.estimate_.margin() <= 0.1
    (True, True)
    """

    def __init__(
        self,
        estimator: Any = None,
        strategy: Strategy | None = None,
        *,
        budget: int = 100,
        n_initial: int = 1,
        batch_size: int = 1,
        random_state: Any = None,
        pos_label: Any = None,
        margin: float | None = None,
        confidence: float = 0.95,
        progress: bool = False,
    ) -> None:
        self.estimator = estimator
        self.strategy = strategy
        self.budget = budget
        self.n_initial = n_initial
        self.batch_size = batch_size
        self.random_state = random_state
        self.pos_label = pos_label
        self.margin = margin
        self.confidence = confidence
        self.progress = progress

    def fit(self, X: Any, y: Any, initial: Any = None) -> Self:
        check_share(self.confidence, "confidence", closed=False)
        if self.margin is not None:
            check_share(self.margin, "margin", closed=False)
        self.history_: list[SurveyEstimate] = []
        super().fit(X, y, initial)
        self.estimate_ = last = self.history_[-1]
        self.proportion_, self.posterior_ = last.proportion, last.posterior
        self.count_mean_, self.count_var_ = last.count_mean, last.count_var
        return self

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return the credible interval of the proportion, at the end of the survey."""
        check_is_fitted(self, "estimate_")
        return self.estimate_.interval(confidence)

    def score(self, X: Any, y: Any) -> float:
        """Run a fresh survey of this pool, and return the log density of the true proportion."""
        fresh = clone(self).fit(X, y)
        truth = fresh.n_targets_ / fresh.n_items_
        if fresh.count_var_ > 0:
            # At 0 and at 1 a beta's density is 0 or infinite, so stay half an item inside.
            truth = np.clip(truth, 0.5 / fresh.n_items_, 1 - 0.5 / fresh.n_items_)
            return float(fresh.posterior_.logpdf(truth))
        # A certain count spreads its mass over the width of one item.
        return float(np.log(fresh.n_items_))

    def _default_estimator(self, seed: int) -> Any:
        return default_survey_estimator(seed)

    def _default_strategy(self) -> Strategy:
        return default_survey_strategy()

    def _is_done(self, loop: Loop) -> bool:
        self.history_.append(as_proportion_belief(loop.belief).estimate())
        return self.margin is not None and self.history_[-1].margin(self.confidence) <= self.margin
