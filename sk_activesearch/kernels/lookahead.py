"""Branch and bound for V(ℓ, D) under the pseudocount k-NN model.

An imagined label changes only the *touched* items, those that have it as a neighbour. All others
keep the order that they had at the root, so no node of the tree looks at the whole pool.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import carray, njit

from sk_activesearch.kernels.counts import UNLABELLED
from sk_activesearch.kernels.hashing import mix

# Values closer than this are ties, and a tie is pruned.
TOLERANCE = 1e-12

# The cells of Tree.control, and the values of its STATUS.
STATUS, NODES_LEFT, PICK = range(3)
RUNNING, STOPPED, ORDER_TOO_SHORT = range(3)

# The most untouched items of one order that count as outstanding.
MAX_OUTSTANDING = 24


class Tree(NamedTuple):
    """What a search reads, and its working space. It restores all that it changes."""

    starts: np.ndarray
    followers: np.ndarray
    weights: np.ndarray
    neighbors: np.ndarray
    fractions: np.ndarray  # [item] = (γ + s, 1 + t)
    gains: np.ndarray  # [item, n] = the most weight that n more targets can add
    states: np.ndarray
    ranks: np.ndarray  # of two equally probable items, the one of lower rank comes first
    is_candidate: np.ndarray  # the items that may be queried first
    symmetries: np.ndarray  # equal for items that the graph cannot tell apart
    leaders: np.ndarray  # [n] = the first items by probability after n more targets; -1 if no more
    order: np.ndarray  # the first items by probability; ends in -1 if there are more
    roots: np.ndarray  # the part of that order that may be queried first; ends likewise
    is_touched: np.ndarray
    touched: np.ndarray  # a stack
    saved: np.ndarray  # [ℓ] = the fractions that the label imagined at horizon ℓ replaced
    queue: np.ndarray  # [ℓ] = candidates yet to be tried, besides those of the order
    queue_chances: np.ndarray  # [ℓ] = their probabilities
    ceilings: np.ndarray  # [ℓ, n] = p*(n); row 0 and row 1 are scratch
    table_keys: np.ndarray  # visited states: the same labels are reached in many orders
    table_values: np.ndarray  # [slot] = (an upper bound on V, 1 if it is exact)
    control: np.ndarray
    prune: bool


@njit(cache=True, inline="always", error_model="numpy")
def _ratio(numerator: float, denominator: float, gain: float) -> float:
    return (numerator + gain) / (denominator + gain)


@njit(cache=True, inline="always", error_model="numpy")
def _raised(tree: Tree, item: int, n_targets: int) -> float:
    return _ratio(tree.fractions[item, 0], tree.fractions[item, 1], tree.gains[item, n_targets])


@njit(cache=True, inline="always", error_model="numpy")
def _find_ceilings(tree: Tree, horizon: int, n_touched: int) -> None:
    """Set p*(n) of the current state, for each n below the horizon."""
    for n in range(horizon):
        ceiling = 0.0
        for place in range(tree.leaders.shape[1]):
            item = tree.leaders[n, place]
            if item < 0:
                break
            if not tree.is_touched[item]:
                ceiling = _raised(tree, item, n)
                break
        else:
            tree.control[STATUS] = ORDER_TOO_SHORT
        for place in range(n_touched):
            item = tree.touched[place]
            gain = tree.gains[item, n]
            if tree.fractions[item, 0] + gain > ceiling * (tree.fractions[item, 1] + gain):
                if tree.states[item] == UNLABELLED:
                    ceiling = _ratio(tree.fractions[item, 0], tree.fractions[item, 1], gain)
        tree.ceilings[horizon, n] = ceiling


@njit(cache=True, inline="always")
def _utility_bound(ceilings: np.ndarray, row: int, first: int, horizon: int) -> float:
    """u*(horizon, first), from the p*(n) in one row of ``ceilings``."""
    for n in range(horizon):
        ceilings[0, n] = ceilings[row, first + n]
    for steps in range(1, horizon):
        for n in range(horizon - steps):
            p = ceilings[row, first + n]
            ceilings[0, n] = p * (1 + ceilings[0, n + 1]) + (1 - p) * ceilings[0, n]
    return ceilings[0, 0]


@njit(cache=True, inline="always", error_model="numpy")
def _bound_after_target(tree: Tree, horizon: int, item: int) -> float:
    """Bound V(ℓ - 1, D + (item, 1)): the new target helps only the items that follow it."""
    for n in range(horizon - 1):
        ceiling = tree.ceilings[horizon, n]
        for edge in range(tree.starts[item], tree.starts[item + 1]):
            other = tree.followers[edge]
            gain = tree.weights[edge] + tree.gains[other, n]
            if tree.fractions[other, 0] + gain > ceiling * (tree.fractions[other, 1] + gain):
                if tree.states[other] == UNLABELLED:
                    ceiling = _ratio(tree.fractions[other, 0], tree.fractions[other, 1], gain)
        tree.ceilings[1, n] = ceiling
    return _utility_bound(tree.ceilings, 1, 0, horizon - 1)


@njit(cache=True, inline="always")
def _imagine(tree: Tree, horizon: int, item: int, label: int, n_touched: int) -> int:
    """Apply a label, and return the new number of touched items."""
    tree.states[item] = label
    if not tree.is_touched[item]:
        tree.is_touched[item], tree.touched[n_touched] = True, item
        n_touched += 1
    first = tree.starts[item]
    for place in range(tree.starts[item + 1] - first):
        other, weight = tree.followers[first + place], tree.weights[first + place]
        tree.saved[horizon, place, 0] = tree.fractions[other, 0]
        tree.saved[horizon, place, 1] = tree.fractions[other, 1]
        tree.fractions[other, 0] += label * weight
        tree.fractions[other, 1] += weight
        if not tree.is_touched[other] and tree.states[other] == UNLABELLED:
            tree.is_touched[other], tree.touched[n_touched] = True, other
            n_touched += 1
    return n_touched


@njit(cache=True, inline="always")
def _undo(tree: Tree, horizon: int, item: int, n_before: int, n_after: int) -> None:
    tree.states[item] = UNLABELLED
    first = tree.starts[item]
    for place in range(tree.starts[item + 1] - first - 1, -1, -1):
        other = tree.followers[first + place]
        tree.fractions[other, 0] = tree.saved[horizon, place, 0]
        tree.fractions[other, 1] = tree.saved[horizon, place, 1]
    for place in range(n_before, n_after):
        tree.is_touched[tree.touched[place]] = False


@njit(cache=True, inline="always", error_model="numpy")
def _most_probable_queued(
    tree: Tree, horizon: int, n_queued: int, is_root: np.bool_
) -> tuple[int, float]:
    best_place, best = -1, -1.0
    for place in range(n_queued):
        p = tree.queue_chances[horizon, place]
        if p > best:
            best_place, best = place, p
        elif p == best and is_root:
            if tree.ranks[tree.queue[horizon, place]] < tree.ranks[tree.queue[horizon, best_place]]:
                best_place = place
    return best_place, best


@njit(cache=True, inline="always")
def _drop_interchangeable(tree: Tree, horizon: int, item: int, n_queued: int) -> int:
    """Take from the queue the items whose Q must equal this one's; return its new length."""
    for place in range(n_queued - 1, -1, -1):
        other = tree.queue[horizon, place]
        if (
            tree.symmetries[item] == tree.symmetries[other]
            and tree.fractions[item, 0] == tree.fractions[other, 0]
            and tree.fractions[item, 1] == tree.fractions[other, 1]
        ):
            n_queued -= 1
            tree.queue[horizon, place] = tree.queue[horizon, n_queued]
            tree.queue_chances[horizon, place] = tree.queue_chances[horizon, n_queued]
    return n_queued


@njit(cache=True, error_model="numpy")
def _bound_after_ordinary_target(tree: Tree, horizon: int) -> float:
    """Bound V(ℓ - 1) after a target that no outstanding item follows.

    Outstanding items are the few that could rise above the p*(n) that this leaves in row 1.
    """
    for n in range(horizon - 1):
        common, n_seen = 1.0, 0
        for item in tree.leaders[n + 1]:
            if item < 0:
                common = 0.0
            elif not tree.is_touched[item]:
                common, n_seen = _raised(tree, item, n + 1), n_seen + 1
            if item < 0 or n_seen > MAX_OUTSTANDING:
                break
        tree.ceilings[1, n] = max(tree.ceilings[horizon, n], common)
    return _utility_bound(tree.ceilings, 1, 0, horizon - 1)


@njit(cache=True, error_model="numpy")
def _queue_neighbors_of_outstanding(
    tree: Tree, horizon: int, n_touched: int, n_queued: int, top: float, is_root: np.bool_
) -> int:
    """Queue the untouched ones of probability up to ``top``. Return the length; -1 if too many."""
    for n in range(horizon - 1):
        for place in range(n_touched + tree.leaders.shape[1]):
            is_leader = place >= n_touched
            item = tree.leaders[n + 1, place - n_touched] if is_leader else tree.touched[place]
            if item < 0:
                break
            if tree.states[item] != UNLABELLED or (is_leader and tree.is_touched[item]):
                continue
            if _raised(tree, item, n + 1) <= tree.ceilings[1, n]:
                if is_leader:
                    break
                continue
            if n and _raised(tree, item, n) > tree.ceilings[1, n - 1]:  # It has had its turn.
                continue
            if n_queued + tree.neighbors.shape[1] > tree.queue.shape[1]:
                return -1
            for other in tree.neighbors[item]:
                is_open = tree.is_candidate[other] if is_root else tree.states[other] == UNLABELLED
                if is_open and not tree.is_touched[other] and _raised(tree, other, 0) <= top:
                    tree.queue[horizon, n_queued] = other
                    tree.queue_chances[horizon, n_queued] = _raised(tree, other, 0)
                    n_queued += 1
    return n_queued


@njit(cache=True, nogil=True, error_model="numpy")
def _value(
    tree: Tree, horizon: int, floor: float, n_touched: int, labels_key: np.int64, is_root: np.bool_
) -> float:
    """Return V(horizon, D) if it is above ``floor``, and otherwise a bound that is not."""
    key = labels_key + horizon
    slot = key & (len(tree.table_keys) - 1)
    if tree.prune and not is_root and tree.table_keys[slot] == key:
        if tree.table_values[slot, 1] or tree.table_values[slot, 0] <= floor:
            return tree.table_values[slot, 0]

    # Bounds on V(ℓ - 1) after any target, and after any non-target.
    after_target = after_miss = float(horizon)
    if tree.prune:
        _find_ceilings(tree, horizon, n_touched)
        bound = _utility_bound(tree.ceilings, horizon, 0, horizon)
        if bound <= floor + TOLERANCE:
            return min(bound, floor)
        after_target = _utility_bound(tree.ceilings, horizon, 1, horizon - 1)
        after_miss = tree.ceilings[horizon, 0]
        if horizon > 2:
            after_miss = _value(tree, horizon - 1, -1.0, n_touched, labels_key, np.bool_(False))
        after_target = max(after_target, after_miss)
    slope = 1 + after_target - after_miss

    best, best_bound, is_exact = floor, 0.0, False
    n_queued = 0
    for place in range(n_touched):
        item = tree.touched[place]
        if tree.states[item] == UNLABELLED:
            p = _raised(tree, item, 0)
            bound = after_miss + slope * p
            if bound > best + TOLERANCE:
                tree.queue[horizon, n_queued], tree.queue_chances[horizon, n_queued] = item, p
                n_queued += 1
            else:
                best_bound = max(best_bound, bound)

    n_ordered, next_ordered = len(tree.roots) if is_root else len(tree.order), 0
    last_ordered, next_shortcut = 1.0, 16
    while tree.control[STATUS] == RUNNING:
        item = -1
        while next_ordered < n_ordered:
            item = tree.roots[next_ordered] if is_root else tree.order[next_ordered]
            if item < 0 or not tree.is_touched[item]:
                break
            next_ordered += 1
        # Often a few outstanding items alone keep the whole pool in the running. Then only their
        # neighbours need be tried.
        if tree.prune and next_ordered < n_ordered and (item < 0 or next_ordered >= next_shortcut):
            next_shortcut = 4 * next_ordered
            if_target = max(_bound_after_ordinary_target(tree, horizon), after_miss)
            bound = after_miss + (1 + if_target - after_miss) * last_ordered
            if bound <= best + TOLERANCE:
                n_longer = _queue_neighbors_of_outstanding(
                    tree, horizon, n_touched, n_queued, last_ordered, is_root
                )
                if n_longer >= 0:
                    n_queued, next_ordered, best_bound = n_longer, n_ordered, max(best_bound, bound)
        if next_ordered < n_ordered and item < 0:
            tree.control[STATUS] = ORDER_TOO_SHORT
            break
        # The next candidate is the most probable one left, queued or not.
        place, p = _most_probable_queued(tree, horizon, n_queued, is_root)
        if next_ordered < n_ordered and _raised(tree, item, 0) > p:
            p = last_ordered = _raised(tree, item, 0)
            next_ordered += 1
        elif place >= 0:
            item = tree.queue[horizon, place]
            n_queued -= 1
            tree.queue[horizon, place] = tree.queue[horizon, n_queued]
            tree.queue_chances[horizon, place] = tree.queue_chances[horizon, n_queued]
        else:
            break
        if after_miss + slope * p <= best + TOLERANCE:
            best_bound = max(best_bound, after_miss + slope * p)
            break
        tree.control[NODES_LEFT] -= 1
        if tree.control[NODES_LEFT] < 0:
            tree.control[STATUS] = STOPPED

        # Q is bounded at first; each branch that is searched replaces its bound.
        if_target, if_miss = after_target, after_miss
        if tree.prune:
            if_target = min(if_target, _bound_after_target(tree, horizon, item))
        q = p * (1 + if_target) + (1 - p) * if_miss
        if tree.prune and horizon > 2 and q > best + TOLERANCE:
            n_queued = _drop_interchangeable(tree, horizon, item, n_queued)
        for label in range(1, -1, -1):
            chance = p if label else 1 - p
            if chance <= 0 or (tree.prune and q <= best + TOLERANCE):
                continue
            assumed = if_target if label else if_miss
            needed = assumed - (q - best) / chance if tree.prune else -1.0
            child_key = labels_key ^ np.int64(mix(np.uint64(2 * item + label)))
            n_after = _imagine(tree, horizon, item, label, n_touched)
            if horizon == 2:
                _find_ceilings(tree, 1, n_after)
                value = tree.ceilings[1, 0]
            else:
                value = _value(tree, horizon - 1, needed, n_after, child_key, np.bool_(False))
            _undo(tree, horizon, item, n_touched, n_after)
            if_target, if_miss = (value, if_miss) if label else (if_target, value)
            q = p * (1 + if_target) + (1 - p) * if_miss
        if q > best + TOLERANCE:
            best, is_exact = q, True
            if is_root:
                tree.control[PICK] = item
        best_bound = max(best_bound, q)

    value = best if is_exact else min(best_bound, floor)
    if not is_root and tree.control[STATUS] == RUNNING:
        tree.table_keys[slot] = key
        tree.table_values[slot, 0], tree.table_values[slot, 1] = value, is_exact
    return value


@njit("voidptr(voidptr)", cache=True)
def _as_pointer(address: Any) -> Any:
    return address


@njit(cache=True)
def _borrow(array: np.ndarray) -> np.ndarray:
    return carray(_as_pointer(array.ctypes), array.shape, array.dtype)


@njit(cache=True, nogil=True)
def search(tree: Tree, horizon: int) -> float:
    """Return V(horizon, D) for a horizon of 2 or more, leaving the best item in ``control[PICK]``.

    The result means nothing unless ``control[STATUS]`` is still RUNNING. Another thread may set it
    to end the search.
    """
    # Views that own no memory: counting references to the arrays would double the time.
    borrowed = Tree(
        _borrow(tree.starts),
        _borrow(tree.followers),
        _borrow(tree.weights),
        _borrow(tree.neighbors),
        _borrow(tree.fractions),
        _borrow(tree.gains),
        _borrow(tree.states),
        _borrow(tree.ranks),
        _borrow(tree.is_candidate),
        _borrow(tree.symmetries),
        _borrow(tree.leaders),
        _borrow(tree.order),
        _borrow(tree.roots),
        _borrow(tree.is_touched),
        _borrow(tree.touched),
        _borrow(tree.saved),
        _borrow(tree.queue),
        _borrow(tree.queue_chances),
        _borrow(tree.ceilings),
        _borrow(tree.table_keys),
        _borrow(tree.table_values),
        _borrow(tree.control),
        tree.prune,
    )
    # Typed constants, or Numba would compile the search again for their literal values.
    return _value(borrowed, horizon, np.float64(-1), int(np.int64(0)), np.int64(0), np.bool_(True))
