from itertools import combinations

import numpy as np
import pytest
from scipy.stats import hypergeom

from sk_activesearch import max_targets_left, recall_lower_bound, recall_sample_size


@pytest.mark.parametrize("n_hits", range(6))
def test_the_bound_is_the_largest_count_that_the_samples_do_not_refute(n_hits):
    samples = np.array(list(combinations(range(12), 5)))
    plausible = [k for k in range(13) if np.mean((samples < k).sum(axis=1) <= n_hits) > 0.1]
    expected = min(max(plausible) - n_hits, 7)
    assert max_targets_left(12, 5, n_hits, confidence=0.9) == expected


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_the_bound_errs_no_more_often_than_stated_whatever_is_left(confidence):
    n_found, n_rest, n_sampled = 30, 200, 40
    hits = np.arange(n_sampled + 1)
    bounds = [
        recall_lower_bound(n_found, n_rest, n_sampled, k, confidence=confidence) for k in hits
    ]
    errors = [
        hypergeom.pmf(hits, n_rest, k, n_sampled) @ (bounds > (n_found + hits) / (n_found + k))
        for k in range(n_rest + 1)
    ]
    assert 0.9 * (1 - confidence) < max(errors) <= 1 - confidence


@pytest.mark.parametrize(("n_found", "n_hits"), [(0, 0), (10, 0), (100, 0), (100, 3), (2000, 1)])
def test_the_sample_size_is_the_smallest_that_passes(n_found, n_hits):
    size = recall_sample_size(n_found, 5000, 0.95, n_hits=n_hits)
    assert recall_lower_bound(n_found, 5000, size, n_hits) >= 0.95
    assert recall_lower_bound(n_found, 5000, size - 1, n_hits) < 0.95


def test_a_census_leaves_nothing_and_no_sample_shows_nothing():
    assert recall_lower_bound(0, 50, 50, 0) == recall_lower_bound(5, 0, 0, 0) == 1
    assert max_targets_left(50, 0, 0) == 50


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: max_targets_left(10, 11, 0), "n_rest"),
        (lambda: max_targets_left(10, 5, 6), "n_sampled"),
        (lambda: recall_lower_bound(1, 10, 5, 0, confidence=95), "confidence"),
        (lambda: recall_sample_size(1, 10, 95), "recall"),
    ],
)
def test_impossible_arguments_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
