"""What the two lookahead strategies share: batches, and the choice of compiled or plain path."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from sk_activesearch._checks import check_positive
from sk_activesearch.kernels.counts import UNLABELLED, WITHHELD
from sk_activesearch.kernels.hashing import shuffled_ranks
from sk_activesearch.models.belief import Belief
from sk_activesearch.models.counts import Counts
from sk_activesearch.models.refit import RefitBelief
from sk_activesearch.strategies.base import Picks, Request, Strategy, queries_left, take_best
from sk_activesearch.strategies.limits import Deadline

Pick = tuple[int, float]


class LookaheadStrategy(Strategy):
    """Base of the strategies that count the targets of later queries too.

    A batch is built one item at a time. Each pending item is imagined to be a non-target, so that
    the next is the one that would be best if it failed.
    """

    budget: int | None
    max_time: float | None

    @abstractmethod
    def _depth(self, left: int | None) -> int:
        """Check the parameters, and return how many queries to plan, the next one included."""

    @abstractmethod
    def _compiled(
        self, counts: Counts, candidates: np.ndarray, depth: int, deadline: Deadline
    ) -> Pick:
        """Pick one item under the pseudocount model; ``candidates`` is a mask."""

    @abstractmethod
    def _plain(
        self,
        belief: RefitBelief,
        items: np.ndarray,
        candidates: np.ndarray,
        depth: int,
        deadline: Deadline,
    ) -> Pick:
        """Pick one item by refitting; ``items`` are those that later queries may take."""

    def select(self, belief: Belief, request: Request) -> Picks:
        if self.max_time is not None:
            check_positive(self.max_time, "max_time")
        left = queries_left(self.budget, belief, request)
        n_open = len(belief) - len(belief.order) - len(request.pending) - len(request.skipped)
        depths = [
            max(min(self._depth(None if left is None else left - step), n_open - step), 1)
            for step in range(request.n_instances)
        ]
        # If no later query can profit from this batch, its most probable items are best.
        is_greedy = depths[0] == 1 or (left is not None and left <= request.n_instances)
        counts = belief.counts()
        if is_greedy and (counts is None or request.n_instances > 1 or len(request.pending)):
            return take_best(belief.probabilities(), request)
        if counts is None:
            picks = list(self._plain_batch(belief, request, depths))
        else:
            picks = self._compiled_batch(counts, request, depths)
        items, scores = zip(*picks, strict=True)
        return np.array(items), np.array(scores)

    def _compiled_batch(self, counts: Counts, request: Request, depths: list[int]) -> list[Pick]:
        counts.break_ties_with(request.seed)
        candidates = request.candidates.copy()
        picks: list[Pick] = []
        with counts.imagining() as imagined:
            for items, state in ((request.skipped, WITHHELD), (request.pending, 0)):
                if len(items):
                    imagined.extend(items)
                    counts.set(items, state)
            for depth in depths:
                if picks:
                    imagined.append(picks[-1][0])
                    counts.set(imagined[-1:], 0)
                    candidates[imagined[-1]] = False
                picks.append(self._compiled(counts, candidates, depth, Deadline(self.max_time)))
        return picks

    def _plain_batch(self, belief: Belief, request: Request, depths: list[int]) -> Iterator[Pick]:
        refitted = refittable(belief)
        for item in request.pending:
            refitted = refitted.supposing(item, 0)
        items = np.argsort(shuffled_ranks(len(belief), request.seed))
        items = items[(refitted.labels[items] == UNLABELLED) & ~np.isin(items, request.skipped)]
        for depth in depths:
            candidates = items[request.candidates[items]]
            item, score = self._plain(refitted, items, candidates, depth, Deadline(self.max_time))
            yield item, score
            refitted, items = refitted.supposing(item, 0), items[items != item]


def refittable(belief: Belief) -> RefitBelief:
    if not isinstance(belief, RefitBelief):
        raise TypeError(
            "This model cannot look ahead for targets. Use OptimalSearch(horizon=1), or a "
            "PseudocountKNNClassifier as the estimator."
        )
    if belief.fitted is not None and not belief.order:
        raise ValueError(
            "Looking ahead refits the classifier, which needs its training data. Pass a modAL "
            "ActiveLearner that holds them, use ActiveSearch, or set horizon=1."
        )
    return belief
