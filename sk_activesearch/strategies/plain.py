"""The search policies as the mathematics states them, for any classifier, by refitting it.

``items`` are always those that can still be queried.
"""

import numpy as np

from sk_activesearch.graph.rows import take_rows
from sk_activesearch.kernels.lookahead import TOLERANCE
from sk_activesearch.models.refit import RefitBelief
from sk_activesearch.strategies.limits import Deadline


def _probabilities(belief: RefitBelief, items: np.ndarray) -> np.ndarray:
    return belief.probabilities_of(take_rows(belief.rows, items))


def utility_bound(ceilings: list[float], horizon: int, n_targets: int) -> float:
    """u*(ℓ, n), from the list of p*(n)."""
    if horizon == 0:
        return 0.0
    p = ceilings[n_targets]
    after_target = utility_bound(ceilings, horizon - 1, n_targets + 1)
    return p * (1 + after_target) + (1 - p) * utility_bound(ceilings, horizon - 1, n_targets)


def best_query(
    belief: RefitBelief,
    items: np.ndarray,
    horizon: int,
    prune: bool,
    deadline: Deadline,
    candidates: np.ndarray | None = None,
) -> tuple[int, float]:
    """Return the first of the ``candidates`` (by default all items) of highest Q(ℓ, x, D)."""
    deadline.check()
    candidates = items if candidates is None else candidates
    probabilities = _probabilities(belief, candidates)
    if horizon == 1:
        return int(candidates[probabilities.argmax()]), float(probabilities.max())
    if_target = if_miss = np.inf
    if prune and belief.has_bound:
        ceilings = [belief.ceiling(items, n) for n in range(horizon)]
        if_target, if_miss = (utility_bound(ceilings, horizon - 1, n) for n in (1, 0))
    pick, best = -1, -1.0
    for place in np.argsort(-probabilities, kind="stable"):
        item, p = int(candidates[place]), float(probabilities[place])
        if if_miss < np.inf and p * (1 + if_target) + (1 - p) * if_miss <= best + TOLERANCE:
            continue
        q, rest = p, items[items != item]
        for label, chance in ((1, p), (0, 1 - p)):
            if chance > 0:
                after = belief.supposing(item, label)
                q += chance * best_query(after, rest, horizon - 1, prune, deadline)[1]
        if q > best + TOLERANCE:
            pick, best = item, q
    return pick, best


def best_budgeted_query(
    belief: RefitBelief, items: np.ndarray, m: int, deadline: Deadline, candidates: np.ndarray
) -> tuple[int, float]:
    """Return the candidate of highest p(x) + E[the m highest probabilities after x's label]."""
    probabilities = _probabilities(belief, candidates)
    pick, best = -1, -1.0
    for place in np.argsort(-probabilities, kind="stable"):
        deadline.check()
        item, p = int(candidates[place]), float(probabilities[place])
        score, rest = p, items[items != item]
        for label, chance in ((1, p), (0, 1 - p)):
            after = _probabilities(belief.supposing(item, label), rest)
            score += chance * np.sort(after)[-m:].sum()
        if score > best + TOLERANCE:
            pick, best = item, score
    return pick, best
