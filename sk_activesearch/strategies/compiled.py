"""Set up and run the compiled searches."""

import numpy as np

from sk_activesearch.kernels import lookahead
from sk_activesearch.kernels.budgeted import best_budgeted, lifts_above
from sk_activesearch.kernels.lookahead import NODES_LEFT, PICK, STATUS, TOLERANCE, Tree
from sk_activesearch.models.counts import Counts
from sk_activesearch.strategies.limits import Deadline
from sk_activesearch.strategies.threads import count_threads, fork, search_in_threads

# Up to this many nodes, a few hundredths of a second, a search needs no thread to be interruptible.
_NODES_WITHOUT_THREAD = 20_000
_LEAST_SECONDS_PER_NODE = 1e-7
_MAX_TABLE_BITS = 21
# Most searches read no further down the pool's order. The others say so, and get more.
_N_LEADERS_AT_FIRST = 256


def best_query(
    counts: Counts,
    candidates: np.ndarray,
    horizon: int,
    prune: bool,
    deadline: Deadline,
    n_jobs: int | None = 1,
) -> tuple[int, float]:
    """Return the candidate of highest Q(ℓ, x, D), and that Q. ``candidates`` is a mask."""
    if not prune:
        n_leaves = int(candidates.sum()) * (2.0 * (counts.n_open - horizon + 1)) ** min(
            horizon - 2, 30
        )
        deadline.refuse_beyond(n_leaves * _LEAST_SECONDS_PER_NODE)
    if horizon == 1:
        return _most_probable(counts, candidates)
    trees = [_plant(counts, candidates, horizon, prune)]
    n_leaders, is_long = _N_LEADERS_AT_FIRST, False
    while True:
        trees = _deal(trees, counts, horizon, n_leaders)
        if is_long:
            values = search_in_threads(trees, horizon, deadline)
        else:
            trees[0].control[NODES_LEFT] = _NODES_WITHOUT_THREAD
            values = [lookahead.search(trees[0], horizon)]
        statuses = {tree.control[STATUS] for tree in trees}
        if statuses == {lookahead.RUNNING}:
            return _first_best(trees, values, counts)
        if lookahead.STOPPED in statuses:
            trees += [fork(trees[0]) for _ in range(count_threads(n_jobs) - 1)]
            is_long = True
        else:
            n_leaders *= 8


def best_budgeted_query(counts: Counts, candidates: np.ndarray, m: int) -> tuple[int, float]:
    """Return the candidate of highest p(x) + E[the m highest probabilities after x's label]."""
    if m == 0:
        return _most_probable(counts, candidates)
    graph, p = counts.graph, counts.raised(0)
    leaders = counts.leaders(m + graph.max_followers + 1)
    return best_budgeted(
        graph.starts,
        graph.followers,
        graph.follower_weights,
        graph.max_followers,
        counts.fractions,
        p,
        _bound_lifts(counts, p[leaders[m - 1]]),
        leaders,
        m,
        candidates,
        counts.ranks,
    )


def _bound_lifts(counts: Counts, threshold: float) -> np.ndarray:
    """Bound how far each item, as a target, would lift the others above a probability, in all."""
    graph = counts.graph
    if graph.has_equal_weights:
        # Every edge would have to be read, while most of them lift by about as much as any.
        most = (counts.raised(1) - np.maximum(counts.raised(0), threshold)).max()
        return graph.n_followers * max(most, 0.0)
    return lifts_above(
        threshold,
        graph.neighbors,
        graph.weights,
        graph.has_descending_weights,
        counts.fractions,
        counts.raised(0),
        counts.raised(1),
    )


def _most_probable(counts: Counts, candidates: np.ndarray) -> tuple[int, float]:
    order = counts.leaders(1)
    while not candidates[order].any():
        order = counts.leaders(12 * len(order))
    item = int(order[candidates[order]][0])
    return item, float(counts.raised(0)[item])


def _plant(counts: Counts, candidates: np.ndarray, horizon: int, prune: bool) -> Tree:
    """Make a search's working space, with no order of the pool yet."""
    graph, nobody = counts.graph, np.empty(0, np.int64)
    # The most items that imagined labels can touch.
    reach = min((horizon - 1) * (graph.max_followers + 1), len(counts.states))
    queue_size = reach + 2 * lookahead.MAX_OUTSTANDING * graph.neighbors.shape[1]
    table_size = 2 ** min(4 * horizon - 4, _MAX_TABLE_BITS)
    return Tree(
        starts=graph.starts,
        followers=graph.followers,
        weights=graph.follower_weights,
        neighbors=graph.neighbors,
        fractions=counts.fractions,
        gains=graph.gains(horizon),
        states=counts.states,
        ranks=counts.ranks,
        is_candidate=candidates,
        symmetries=graph.symmetries,
        leaders=nobody[None],
        order=nobody,
        roots=nobody,
        is_touched=np.zeros(len(counts.states), bool),
        touched=np.empty(reach, np.int64),
        saved=np.empty((horizon + 1, graph.max_followers, 2)),
        queue=np.empty((horizon + 1, queue_size), np.int64),
        queue_chances=np.empty((horizon + 1, queue_size)),
        ceilings=np.empty((horizon + 1, horizon)),
        table_keys=np.zeros(table_size, np.int64),
        table_values=np.empty((table_size, 2)),
        control=np.zeros(3, np.int64),
        prune=bool(prune),
    )


def _deal(trees: list[Tree], counts: Counts, horizon: int, n_leaders: int) -> list[Tree]:
    """Ready the trees: all get the pool's first items, and take its candidates in turn."""
    order, candidates = counts.leaders(n_leaders + 1), trees[0].is_candidate
    leaders = np.full((horizon, min(n_leaders, len(trees[0].touched)) + 1), -1)
    for n_targets, row in enumerate(leaders):
        first = counts.leaders(len(row), n_targets) if n_targets else order[: len(row)]
        row[: len(first)] = first
    order = order[:n_leaders]
    roots = order[candidates[order]]
    more = np.full(int(len(order) < counts.n_open), -1)
    more_roots = more[: int(len(roots) < np.count_nonzero(candidates))]
    return [
        tree._replace(
            leaders=leaders,
            order=np.append(order, more),
            roots=np.append(roots[turn :: len(trees)], more_roots),
            control=np.array([lookahead.RUNNING, 2**62, -1], np.int64),
        )
        for turn, tree in enumerate(trees)
    ]


def _first_best(trees: list[Tree], values: list[float], counts: Counts) -> tuple[int, float]:
    """Choose as one search would have: between equals, the earliest in the pool's order."""
    value_of = {int(tree.control[PICK]): value for tree, value in zip(trees, values, strict=True)}
    p, pick, best = counts.raised(0), -1, -1.0
    for item in sorted(value_of, key=lambda item: (-p[item], counts.ranks[item])):
        if value_of[item] > best + TOLERANCE:
            pick, best = item, value_of[item]
    return pick, best
