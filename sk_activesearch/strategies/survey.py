"""The policy that leaves the least variance in the number of targets."""

from typing import Any

import numpy as np

from sk_activesearch._checks import check_choice, check_count
from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.proportion import as_proportion_belief
from sk_activesearch.models.proportion_estimate import SurveyEstimate
from sk_activesearch.models.proportion_posterior import LabelMoments, Posterior
from sk_activesearch.strategies.base import Picks, Request, Strategy
from sk_activesearch.strategies.limits import SearchTooLargeError

# The share of random picks that ignore the model, so that no region can go unsampled.
_UNIFORM_SHARE = 0.1
_MAX_IMAGINED_STATES = 100_000


class OptimalSurvey(Strategy):
    """Query the items that most reduce the expected variance of the number of targets.

    The score is that expected fall in variance. For one step it is cov(count, y)² / var(y). The
    variance needs a joint model: with any estimator but a :class:`ProportionEstimator`, the
    strategy fits a default one to the same pool and labels.

    Parameters
    ----------
    horizon : int, default=1
        The number of queries to look ahead, cut to those that remain. Only the first item of a
        batch looks ahead, and only if no label is pending.
    random_state : int, RandomState or Generator, optional
    pick : {"random", "best"}, default="random"
        ``"best"`` is the paper's policy. ``"random"`` draws an item with probability in proportion
        to (score · var(y))^¼, or one time in ten uniformly. That guards the estimate against the
        model's own bias.
    shortlist : int or None, default=16
        At each level of a lookahead, follow only this many cells of similar items: those with the
        best one-step score. None follows all, of which there are up to 128.

    Examples
    --------
    >>> from sk_activesearch import OptimalSurvey, ProportionEstimator
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> model = ProportionEstimator().fit(X[:20], y[:20])
    >>> positions, scores = OptimalSurvey(random_state=0)(model, X[20:], n_instances=3)
    >>> positions.shape, bool((scores > 0).all())
    ((3,), True)
    """

    def __init__(
        self,
        horizon: int = 1,
        *,
        random_state: Any = None,
        pick: str = "random",
        shortlist: int | None = 16,
    ) -> None:
        self.horizon = horizon
        self.random_state = random_state
        self.pick = pick
        self.shortlist = shortlist

    def estimate(self, learner: Any, X_pool: Any, **options: Any) -> SurveyEstimate:
        """Estimate the targets among a learner's labelled rows and ``X_pool``, taken together.

        ``options`` are ``keeps_labeled`` and ``pos_label``, as in a call of the strategy.
        """
        return as_proportion_belief(self._bind(learner, X_pool, **options)[0]).estimate()

    def select(self, belief: Belief, request: Request) -> Picks:
        check_count(self.horizon, "horizon")
        check_count(self.shortlist, "shortlist", optional=True)
        check_choice(self.pick, "pick", ("random", "best"))
        joint = as_proportion_belief(belief)
        cells, posterior = joint.cells, joint.posterior()
        unlabelled = cells.count_within(joint.labels == UNLABELLED)
        is_offered, offered = request.candidates.copy(), cells.count_within(request.candidates)
        rng = np.random.default_rng([request.seed, len(joint.order), len(request.pending)])

        batch = _Batch(posterior.moments, unlabelled)
        for cell in cells.of_item[request.pending]:
            batch.add(cell)
        items, scores = np.empty(request.n_instances, np.int64), np.empty(request.n_instances)
        for place in range(request.n_instances):
            if place or len(request.pending):
                gains = batch.gains()
            else:
                horizon = self._usable_horizon(offered, request.remaining)
                gains = self._gains(posterior, unlabelled, offered, horizon)
            cell = self._choose_cell(gains, batch.variances, offered, rng)
            items[place] = rng.choice(np.flatnonzero((cells.of_item == cell) & is_offered))
            scores[place] = gains[cell]
            is_offered[items[place]] = False
            offered[cell] -= 1
            if place + 1 < request.n_instances:
                batch.add(cell)
        best_first = np.argsort(-scores, kind="stable")
        return items[best_first], scores[best_first]

    def _usable_horizon(self, offered: np.ndarray, remaining: int | None) -> int:
        horizon = min(self.horizon, int(offered.sum()), max(remaining or self.horizon, 1))
        width = min(int(np.count_nonzero(offered)), self.shortlist or len(offered))
        if (2 * width) ** (horizon - 1) > _MAX_IMAGINED_STATES:
            raise SearchTooLargeError(
                f"Looking {horizon} queries ahead over {width} cells a level means more than "
                f"{_MAX_IMAGINED_STATES:,} imagined states. Lower the horizon or the shortlist."
            )
        return horizon

    def _gains(
        self, posterior: Posterior, unlabelled: np.ndarray, offered: np.ndarray, horizon: int
    ) -> np.ndarray:
        """Return the expected fall in variance from a query in each cell, and the best after it."""
        gains = _Batch(posterior.moments, unlabelled).gains()
        if horizon == 1:
            return gains
        open_cells = np.flatnonzero(offered)
        followed = open_cells[np.argsort(-gains[open_cells], kind="stable")[: self.shortlist]]
        later = np.zeros(len(followed))
        for place, cell in enumerate(followed):
            taken, p = np.arange(len(gains)) == cell, posterior.moments.p[cell]
            for label, chance in ((0, 1 - p), (1, p)):
                after = posterior.supposing(cell, label)
                next_gains = self._gains(after, unlabelled - taken, offered - taken, horizon - 1)
                later[place] += chance * next_gains[offered > taken].max()
        # A cell that was not followed is given the poorest future seen, so it is never the best.
        futures = np.full(len(gains), later.min())
        futures[followed] = later
        return gains + futures

    def _choose_cell(
        self,
        gains: np.ndarray,
        variances: np.ndarray,
        offered: np.ndarray,
        rng: np.random.Generator,
    ) -> int:
        if self.pick == "best":
            mass = offered * (gains >= gains[offered > 0].max() * (1 - 1e-9))
        else:
            # Once the sample is balanced this is sd(y), which is Neyman's allocation.
            mass = offered * (gains * variances + np.finfo(float).tiny) ** 0.25
            mass = (1 - _UNIFORM_SHARE) * mass / mass.sum()
            mass += _UNIFORM_SHARE * offered / offered.sum()
        return int(rng.choice(len(mass), p=mass / mass.sum()))


class _Batch:
    """What is left to learn of the count, beyond the best linear use of labels on their way."""

    def __init__(self, moments: LabelMoments, unlabelled: np.ndarray) -> None:
        self.cov, self.with_count = moments.cov, moments.with_count(unlabelled)
        self.variances = moments.p * (1 - moments.p)

    def gains(self) -> np.ndarray:
        return self.with_count**2 / self.variances

    def add(self, cell: int) -> None:
        shared = self.cov[cell]
        slopes = shared / self.variances[cell]
        self.with_count = self.with_count - slopes * self.with_count[cell]
        self.variances = self.variances - slopes * shared
        self.cov = self.cov - np.outer(slopes, shared)
