"""A model bound to a whole pool, which strategies address by item number."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from sk_activesearch.graph.pool import Pool
from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.models.counts import Counts


class Belief(ABC):
    """What is known and believed about each item of a pool.

    Its answers depend only on the labels and their order, not on how they were batched.

    Attributes
    ----------
    pool : Pool
    labels : array of int8
        1 for a target, 0 for another item, -1 if unlabelled.
    order : list of int
        The labelled items, earliest first.
    handpicked : array of bool
        Items that were chosen because their label was known.
    """

    pool: Pool

    def __init__(self, n_items: int) -> None:
        self.labels = np.full(n_items, UNLABELLED, np.int8)
        self.order: list[int] = []
        self.handpicked = np.zeros(n_items, bool)

    def observe(self, items: Any, labels: Any, handpicked: Any = False) -> None:
        """Take in the labels, 0 or 1, of items that had none."""
        items = np.asarray(items, dtype=np.int64).reshape(-1)
        self.labels[items] = labels
        self.handpicked[items] = handpicked
        self.order.extend(items.tolist())

    @abstractmethod
    def probabilities(self) -> np.ndarray:
        """Return each item's probability of being a target."""

    def counts(self) -> Counts | None:
        """Return the model in the form that the compiled searches take, if it has one."""
        return None

    def __len__(self) -> int:
        return len(self.labels)
