"""The pseudocount model over a whole pool, updated one label at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from sk_activesearch.graph.neighbors import WeightedGraph
from sk_activesearch.kernels.counts import UNLABELLED, affected_by, raise_by, recount
from sk_activesearch.kernels.hashing import shuffled_ranks
from sk_activesearch.kernels.ranking import build_tournament, leaders, replay


class Counts:
    """p = (c·γ + s) / (c + t) for every item, and the pool's order by it.

    Attributes
    ----------
    states : array of int8
        Each item's label, or UNLABELLED, or WITHHELD.
    fractions : array of shape (n_items, 2)
        c·γ + s and c + t, where c is the strength of the prior γ.
    n_open : int
        The number of items that can still be queried.
    """

    def __init__(
        self, graph: WeightedGraph, prior: np.ndarray, states: np.ndarray, strength: float
    ) -> None:
        self.graph = graph
        self.prior, self.strength = prior, float(strength)
        self.states = np.full(len(prior), UNLABELLED, np.int8)
        self.fractions = self.strength * np.column_stack([prior, np.ones(len(prior))])
        self.n_open = len(prior)
        self._seed: int | None = None
        self._raised: dict[int, np.ndarray] = {}
        self._tournaments: dict[int, np.ndarray] = {}
        known = np.flatnonzero(states != UNLABELLED)
        self.set(known, states[known])

    def set(self, items: Any, states: Any) -> None:
        """Change the states of distinct items, at a cost that does not grow with the pool."""
        items = np.asarray(items, dtype=np.int64)
        graph = self.graph
        self.n_open -= int(np.sum(self.states[items] == UNLABELLED))
        self.states[items] = states
        self.n_open += int(np.sum(self.states[items] == UNLABELLED))
        changed = affected_by(items, graph.starts, graph.followers)
        recount(
            changed,
            graph.neighbors,
            graph.weights,
            self.states,
            self.prior,
            self.strength,
            self.fractions,
        )
        for n_targets, values in self._raised.items():
            self._raise(changed, n_targets, values)
            if n_targets in self._tournaments:
                replay(self._tournaments[n_targets], values, self.ranks, changed)

    @contextmanager
    def imagining(self) -> Iterator[list[int]]:
        """Yield a list for open items whose states are about to be set; they reopen on leaving."""
        imagined: list[int] = []
        try:
            yield imagined
        finally:
            if imagined:
                self.set(imagined, UNLABELLED)

    def probabilities(self) -> np.ndarray:
        return self.fractions[:, 0] / self.fractions[:, 1]

    def raised(self, n_targets: int) -> np.ndarray:
        """Return each item's highest probability after that many more targets; -1 if not open."""
        if n_targets not in self._raised:
            values = np.empty(len(self.prior))
            self._raise(np.arange(len(values)), n_targets, values)
            self._raised[n_targets] = values
        return self._raised[n_targets]

    def break_ties_with(self, seed: int) -> None:
        if seed != self._seed:
            self._seed, self._tournaments = seed, {}
            self.ranks = shuffled_ranks(len(self.prior), seed)

    def leaders(self, count: int, n_targets: int = 0) -> np.ndarray:
        """Return the first open items in the order of :meth:`raised`."""
        values = self.raised(n_targets)
        if n_targets not in self._tournaments:
            self._tournaments[n_targets] = build_tournament(values, self.ranks)
        return leaders(self._tournaments[n_targets], values, self.ranks, count)

    def _raise(self, items: np.ndarray, n_targets: int, out: np.ndarray) -> None:
        gains = self.graph.gains(n_targets + 1)
        raise_by(items, self.fractions, gains, n_targets, self.states, out)


def fractions_of(
    neighbor_labels: np.ndarray, weights: np.ndarray, prior: np.ndarray, strength: float
) -> np.ndarray:
    """Return (c·γ + s, c + t) for rows outside the pool, from their neighbours' labels."""
    s, t = ((weights * (neighbor_labels >= least)).sum(axis=1) for least in (1, 0))
    return np.column_stack([strength * prior + s, strength + t])
