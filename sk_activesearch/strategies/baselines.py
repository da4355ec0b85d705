"""The strategies that others are measured against."""

from typing import Any

import numpy as np

from sk_activesearch.models.belief import Belief
from sk_activesearch.strategies.base import Picks, Request, Strategy, take_best


class UncertaintySampling(Strategy):
    """Query the items whose probability is nearest ½. The score is min(p, 1 - p).

    Parameters
    ----------
    random_state : int, RandomState or Generator, optional
        Breaks ties.
    """

    def __init__(self, *, random_state: Any = None) -> None:
        self.random_state = random_state

    def select(self, belief: Belief, request: Request) -> Picks:
        p = belief.probabilities()
        return take_best(np.minimum(p, 1 - p), request)


class RandomSampling(Strategy):
    """Query items uniformly at random. The score is the chance that each had on the first draw.

    Parameters
    ----------
    random_state : int, RandomState or Generator, optional
    """

    def __init__(self, *, random_state: Any = None) -> None:
        self.random_state = random_state

    def select(self, belief: Belief, request: Request) -> Picks:
        candidates = np.flatnonzero(request.candidates)
        rng = np.random.default_rng([request.seed, len(candidates), len(belief.order)])
        items = rng.choice(candidates, request.n_instances, replace=False)
        return items, np.full(len(items), 1 / len(candidates))
