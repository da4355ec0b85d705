"""The model and the strategy of a campaign, kept in step with its ledger."""

from typing import Any

import numpy as np
from sklearn.base import clone

from sk_activesearch._checks import draw_seed
from sk_activesearch.campaign.ledger import Ledger
from sk_activesearch.campaign.parameters import describe, rebuild
from sk_activesearch.graph.pool import Arrays, Pool
from sk_activesearch.graph.rows import check_features, stack_rows
from sk_activesearch.models.base import PoolClassifier
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.proportion import as_proportion_belief
from sk_activesearch.models.proportion_estimate import SurveyEstimate
from sk_activesearch.models.start import start_belief
from sk_activesearch.simulation.loop import Loop
from sk_activesearch.simulation.search import default_search_estimator, default_search_strategy
from sk_activesearch.simulation.survey import default_survey_estimator, default_survey_strategy
from sk_activesearch.strategies.base import Picks, seed_of

Observation = tuple[int, int, bool]


def describe_policy(
    kind: str, estimator: Any, strategy: Any, random_state: Any, metric: str | None
) -> dict[str, Any]:
    """Fill in the defaults and settle every seed, so that a reopened campaign picks the same."""
    seed = draw_seed(random_state)
    estimator = default_estimator(kind, seed, metric) if estimator is None else estimator
    if strategy is None:
        strategy = (
            default_survey_strategy() if kind == "survey" else default_search_strategy(estimator)
        )
    if getattr(estimator, "pool", None) is not None:
        raise ValueError("A campaign's pool is its X. Leave the estimator's pool= unset.")
    return {
        "seed": seed,
        "estimator": describe(_seeded(estimator, seed), "estimator"),
        "strategy": describe(_seeded(strategy, seed), "strategy"),
    }


def default_estimator(kind: str, seed: int, metric: str | None) -> Any:
    estimator = (default_survey_estimator if kind == "survey" else default_search_estimator)(seed)
    return estimator if metric is None else estimator.set_params(metric=metric)


def _seeded(model: Any, seed: int) -> Any:
    if not hasattr(model, "get_params"):
        return model
    states = {k: v for k, v in model.get_params().items() if k.split("__")[-1] == "random_state"}
    seeds = {key: seed if state is None else draw_seed(state) for key, state in states.items()}
    return clone(model).set_params(**seeds)


class Policy:
    """A campaign's estimator and strategy, bound to its pool.

    Attributes
    ----------
    artifacts : dict
        What has been built from the pool and is worth storing. It grows as the model works.
    """

    def __init__(self, settings: dict[str, Any], X: Any, artifacts: dict[str, Arrays]) -> None:
        self.estimator = rebuild(settings["estimator"])
        self.strategy = rebuild(settings["strategy"])
        self.seed = seed_of(self.strategy, settings["seed"])
        self.is_survey = settings["kind"] == "survey"
        self.is_graph = getattr(self.estimator, "metric", None) == "precomputed"
        self.X = check_features(X, keep_zeros=self.is_graph)
        self._pool = Pool.of(self.X)
        self.artifacts = self._pool.artifacts
        self.artifacts.update(artifacts)
        self._belief: Belief | None = None
        self._observed: list[Observation] = []

    def rehearse(self) -> None:
        """Make a first decision, which checks the parameters and builds the neighbour graph."""
        belief = self._fresh_belief()
        Loop(belief, self.strategy, self.seed).ask()
        (as_proportion_belief(belief) if self.is_survey else belief).probabilities()

    def extended(self, X: Any) -> Any:
        """Return the pool's features with the rows ``X`` below them."""
        if self.is_graph:
            raise ValueError(
                "A precomputed graph cannot take more rows. Start a campaign on the larger graph, "
                "and tell it this one's labels."
            )
        X = check_features(X)
        if X.shape[1] != self.X.shape[1]:
            raise ValueError(
                f"The new rows have {X.shape[1]} features, but the pool has {self.X.shape[1]}. "
                "Transform them as the pool was."
            )
        return stack_rows([self.X, X.astype(self.X.dtype)])

    def choose(self, ledger: Ledger, n_instances: int, remaining: int | None) -> Picks:
        if remaining is not None:
            # The loop charges every pending item to the budget, but an audit has none.
            remaining += sum(map(ledger.is_sampled, ledger.pending))
        belief = self.belief(ledger)
        loop = Loop(belief, self.strategy, self.seed, remaining, ledger.pending, ledger.skipped)
        return loop.ask(n_instances)

    def belief(self, ledger: Ledger) -> Belief:
        """Return the model given the ledger's labels, starting over only if one has changed."""
        wanted = _observations(ledger)
        belief, n_seen = self._belief, len(self._observed)
        if belief is None or wanted[:n_seen] != self._observed:
            belief, n_seen = self._fresh_belief(), 0
        self._belief = None  # An interrupt must not leave it half updated.
        _observe(belief, wanted[n_seen:])
        self._belief, self._observed = belief, wanted
        return belief

    def estimates(self, ledger: Ledger, max_points: int) -> list[SurveyEstimate]:
        """Return the estimate after evenly spaced numbers of labels, the last being all."""
        observations, belief, estimates = _observations(ledger), self._fresh_belief(), []
        for count in np.unique(np.linspace(len(observations), 0, max_points).round().astype(int)):
            _observe(belief, observations[len(belief.order) : count])
            estimates.append(as_proportion_belief(belief).estimate())
        return estimates

    def _fresh_belief(self) -> Belief:
        if isinstance(self.estimator, PoolClassifier):
            return self.estimator.start_belief(self._pool)
        return start_belief(self.estimator, self.X)


def _observe(belief: Belief, observations: list[Observation]) -> None:
    if observations:
        belief.observe(*map(np.array, zip(*observations, strict=True)))


def _observations(ledger: Ledger) -> list[Observation]:
    return [(item, e.label, e.origin == "handpicked") for item, e in ledger.entries.items()]
