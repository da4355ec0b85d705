"""The one loop that runs every campaign, simulated or live."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from tqdm.auto import tqdm

from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.models.belief import Belief
from sk_activesearch.strategies.base import Picks, Request, Strategy, check_strategy


class Loop:
    """Ask a strategy for items, and tell a belief their labels.

    Parameters
    ----------
    belief : Belief
    strategy : Strategy
    seed : int
    remaining : int, optional
        The labels that may still be told. It counts down, and lookahead is cut to it.
    pending, skipped : iterable of int
        Unlabelled items that are not to be offered: for now, and for good.
    """

    def __init__(
        self,
        belief: Belief,
        strategy: Strategy,
        seed: int,
        remaining: int | None = None,
        pending: Iterable[int] = (),
        skipped: Iterable[int] = (),
    ) -> None:
        check_strategy(strategy)
        self.belief, self.strategy, self.seed, self.remaining = belief, strategy, seed, remaining
        self.pending, self.skipped = set(pending), set(skipped)

    @property
    def n_available(self) -> int:
        """The most items that can be asked for now, within both the pool and the budget."""
        n_open = len(self.belief) - len(self.belief.order) - len(self.skipped)
        n_left = n_open if self.remaining is None else min(n_open, self.remaining)
        return max(n_left - len(self.pending), 0)

    def ask(self, n_instances: int = 1) -> Picks:
        """Choose up to ``n_instances`` items, which become pending; fewer if no more are left."""
        n_instances = min(n_instances, self.n_available)
        if n_instances == 0:
            return np.empty(0, np.int64), np.empty(0)
        pending, skipped = (np.array(sorted(s), np.int64) for s in (self.pending, self.skipped))
        candidates = self.belief.labels == UNLABELLED
        candidates[pending] = candidates[skipped] = False
        remaining = None if self.remaining is None else self.remaining - len(pending)
        request = Request(candidates, n_instances, self.seed, pending, skipped, remaining)
        items, scores = self.strategy.select(self.belief, request)
        self.pending.update(items.tolist())
        return items, scores

    def tell(self, items: np.ndarray, labels: Any) -> None:
        """Take in the labels, 0 or 1, of unlabelled items."""
        self.belief.observe(items, labels)
        self.pending.difference_update(items.tolist())
        self.skipped.difference_update(items.tolist())
        if self.remaining is not None:
            self.remaining -= len(items)


def run(
    loop: Any,
    oracle: Callable[[Any], Any],
    batch_size: int = 1,
    is_done: Callable[[], bool] = lambda: False,
    progress: bool = False,
) -> None:
    """Ask and tell until nothing is left to ask, or until ``is_done()``.

    ``loop`` is a :class:`Loop`, or anything with its ``n_available``, ``ask`` and ``tell``.
    """
    with tqdm(total=loop.n_available, unit="query", disable=not progress) as bar:
        while not is_done():
            items, _ = loop.ask(batch_size)
            if not len(items):
                break
            loop.tell(items, oracle(items))
            bar.update(len(items))
