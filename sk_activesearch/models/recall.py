"""When to stop a search: bounds on recall from a random sample of the items that are left."""

from bisect import bisect_left

from scipy.stats import hypergeom

from sk_activesearch._checks import check_count, check_share


def max_targets_left(n_rest: int, n_sampled: int, n_hits: int, *, confidence: float = 0.95) -> int:
    """Return an exact upper confidence bound on the targets that a random sample did not reach.

    Parameters
    ----------
    n_rest : int
        The items that were unlabelled when the sample was drawn, the sample included.
    n_sampled : int
        The size of the sample, which was fixed beforehand and drawn uniformly from those.
    n_hits : int
        The targets in the sample.
    confidence : float, default=0.95

    Examples
    --------
    >>> from sk_activesearch import max_targets_left
    >>> max_targets_left(n_rest=1000, n_sampled=500, n_hits=0)
    4
    """
    _check_sample(n_rest, n_sampled, n_hits)
    check_share(confidence, "confidence", closed=False)

    def is_refuted(n_left: int) -> bool:
        return bool(hypergeom.cdf(n_hits, n_rest, n_hits + n_left, n_sampled) <= 1 - confidence)

    return bisect_left(range(1, n_rest - n_sampled + 1), True, key=is_refuted)


def recall_lower_bound(
    n_found: int, n_rest: int, n_sampled: int, n_hits: int, *, confidence: float = 0.95
) -> float:
    """Return an exact lower confidence bound on the share of all targets that has been found.

    "Recall is at least r" passes the hypergeometric test when this bound is at least r. It holds
    however the search chose its items, as it takes only a count from the search.

    Parameters
    ----------
    n_found : int
        The targets known before the sample was drawn. The sample's hits count as found too.
    n_rest, n_sampled, n_hits, confidence
        As in :func:`max_targets_left`.

    Examples
    --------
    >>> from sk_activesearch import recall_lower_bound
    >>> recall_lower_bound(n_found=96, n_rest=1000, n_sampled=500, n_hits=0)
    0.96
    """
    check_count(n_found, "n_found", minimum=0)
    n_left = max_targets_left(n_rest, n_sampled, n_hits, confidence=confidence)
    return float((n_found + n_hits) / (n_found + n_hits + n_left)) if n_left else 1.0


def recall_sample_size(
    n_found: int, n_rest: int, recall: float = 0.95, *, confidence: float = 0.95, n_hits: int = 0
) -> int:
    """Return the smallest random sample of the rest that can show a given recall.

    Parameters
    ----------
    n_found : int
        The targets known now.
    n_rest : int
        The items that are unlabelled now.
    recall, confidence : float, default=0.95
    n_hits : int, default=0
        The targets that the sample may hold, and still pass.

    Examples
    --------
    >>> from sk_activesearch import recall_sample_size
    >>> recall_sample_size(n_found=96, n_rest=1000)
    393
    """
    check_share(recall, "recall", closed=True)
    check_count(n_hits, "n_hits", minimum=0)
    check_count(n_rest, "n_rest", minimum=n_hits)

    def is_enough(size: int) -> bool:
        return recall_lower_bound(n_found, n_rest, size, n_hits, confidence=confidence) >= recall

    return n_hits + bisect_left(range(n_hits, n_rest + 1), True, key=is_enough)


def _check_sample(n_rest: int, n_sampled: int, n_hits: int) -> None:
    check_count(n_hits, "n_hits", minimum=0)
    check_count(n_sampled, "n_sampled, which includes the hits,", minimum=n_hits)
    check_count(n_rest, "n_rest, which includes the sample,", minimum=n_sampled)
