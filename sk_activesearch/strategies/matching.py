"""Work out which items of the pool the rows of ``X_pool`` are.

Rows are known by their content alone, and twins share it. A row equal to a labelled one is
therefore either that item, left in ``X_pool``, or its twin.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sk_activesearch.kernels.hashing import pair_up

# To offer a labelled item again costs a label, while to hold a twin back costs little.
_ODDS_NEEDED_FOR_TWINS = 50


class Matching(NamedTuple):
    """A pool made of the known rows followed by those of ``X_pool``."""

    rows: np.ndarray  # [item] = which of those rows it is
    labelled: np.ndarray  # the labelled items, earliest first
    positions: np.ndarray  # [item] = its position in X_pool, or -1 if it is not on offer


@dataclass
class Habits:
    """What earlier calls have shown of the way in which the caller treats ``X_pool``."""

    keeps_labelled: bool | None = None
    offered: list[int] = field(default_factory=list)
    labelled_sum: int = 0
    candidate_sum: int = 0
    features_sum: int | None = None
    has_warned: bool = False

    def notice(self, labelled_keys: np.ndarray, candidate_keys: np.ndarray) -> bool:
        """Compare a call with the last one, and say whether it is of the same campaign."""
        labelled, candidates = int(labelled_keys.sum()), int(candidate_keys.sum())
        is_same_campaign = True
        if candidates == self.candidate_sum:
            if labelled != self.labelled_sum:
                self.keeps_labelled = True
        elif (labelled + candidates - self.labelled_sum - self.candidate_sum) % 2**64 == 0:
            self.keeps_labelled, self.offered = False, []
        else:
            self.keeps_labelled, self.offered, is_same_campaign = None, [], False
        self.labelled_sum, self.candidate_sum = labelled, candidates
        return is_same_campaign


def match_rows(
    known_keys: np.ndarray,
    labelled: np.ndarray,
    candidate_keys: np.ndarray,
    *,
    has_true_places: bool,
    keeps_labelled: bool | None,
    offered: list[int],
    seed: int,
) -> Matching:
    """Match the rows of ``X_pool`` to the known rows, and add to the pool those that are new.

    ``has_true_places`` says that the estimator was told which twin has which label.
    """
    is_open = np.ones(len(known_keys), bool)
    is_open[labelled] = False
    open_slots = np.flatnonzero(is_open)
    if has_true_places and np.array_equal(known_keys, candidate_keys):
        free = open_slots
    elif len(open_slots) or keeps_labelled is not False:
        free = _unlabelled_positions(
            known_keys[labelled], known_keys[open_slots], candidate_keys, keeps_labelled, offered
        )
    else:
        free = np.arange(len(candidate_keys))
    if not has_true_places:
        # Which twin stands for an item must not depend on the order of the file.
        free = np.random.default_rng([seed, len(labelled)]).permutation(free)

    slots = pair_up(candidate_keys[free], known_keys[open_slots])
    new = free[slots < 0]
    rows = np.concatenate([np.arange(len(known_keys)), len(known_keys) + new])
    positions = np.concatenate([np.full(len(known_keys), -1), new])
    positions[open_slots[slots[slots >= 0]]] = free[slots >= 0]
    if len(open_slots):
        return Matching(rows, labelled, positions)
    # Sorted by content, the pool stays the same while its rows move from X_pool to the learner.
    order = np.argsort(np.concatenate([known_keys, candidate_keys[new]]), kind="stable")
    items = np.empty_like(order)
    items[order] = np.arange(len(order))
    return Matching(rows[order], items[labelled], positions[order])


def _unlabelled_positions(
    labelled_keys: np.ndarray,
    open_keys: np.ndarray,
    candidate_keys: np.ndarray,
    keeps_labelled: bool | None,
    offered: list[int],
) -> np.ndarray:
    """Return the positions in ``X_pool`` that are not the labelled items themselves."""
    # Of several twins, the labelled one is most likely the one that was offered, else the first.
    is_free = np.ones(len(candidate_keys), bool)
    is_free[offered] = False
    suspects = np.concatenate([np.array(offered, np.int64), np.flatnonzero(is_free)])
    if len(open_keys) and not keeps_labelled:
        suspects = suspects[pair_up(candidate_keys[suspects[::-1]], open_keys)[::-1] < 0]
    found = pair_up(labelled_keys, candidate_keys[suspects])
    is_free[:] = True
    if len(open_keys) or keeps_labelled or _seem_kept(found, labelled_keys, candidate_keys):
        is_free[suspects[found[found >= 0]]] = False
    return np.flatnonzero(is_free)


def _seem_kept(found: np.ndarray, labelled_keys: np.ndarray, candidate_keys: np.ndarray) -> bool:
    """Judge from one call whether the rows equal to labelled ones are those very items."""
    if not len(found) or (found < 0).any():
        return False
    distinct, sizes = np.unique(candidate_keys, return_counts=True)
    wanted, n_labelled = np.unique(labelled_keys, return_counts=True)
    own_sizes = sizes[np.searchsorted(distinct, wanted)]
    # How many groups of each size there are tells how big the labelled rows' groups should be.
    n_groups = np.bincount(sizes, minlength=own_sizes.max() + n_labelled.max() + 1)
    if_deleted = (n_groups[own_sizes + n_labelled] + 1) * (own_sizes + n_labelled)
    if_kept = n_groups[own_sizes] * own_sizes
    return bool(np.log(if_deleted / if_kept).sum() < np.log(_ODDS_NEEDED_FOR_TWINS))
