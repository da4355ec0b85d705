import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, stats
from sklearn.exceptions import NotFittedError
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks
from threadpoolctl import threadpool_limits

from sk_activesearch import ProportionEstimator, clear_cache

X = np.random.default_rng(0).random((1500, 2))
TRUTH = (X[:, 0] < 0.3).astype(int)


def first(n, labels=TRUTH):
    return np.where(np.arange(len(labels)) < n, labels, -1)


def fit(y, rows=X, handpicked=None, **params):
    return ProportionEstimator(unlabeled=-1, **params).fit(rows, y, handpicked)


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks(
    [ProportionEstimator()],
    expected_failed_checks=lambda _: {
        "check_classifiers_classes": "-1 marks an unlabelled row, as in sklearn.semi_supervised",
        "check_supervised_y_no_nan": "NaN marks an unlabelled row",
    },
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_the_beta_and_the_samples_have_the_count_s_moments():
    model = fit(first(80), random_state=0)
    assert model.posterior_.mean() == pytest.approx(model.proportion_)
    assert model.posterior_.var() == pytest.approx(model.count_var_ / len(X) ** 2)
    assert model.count_mean_ == pytest.approx(model.unfound_mean_ + TRUTH[:80].sum())
    assert model.interval(0.9) == pytest.approx(model.posterior_.interval(0.9), abs=0.002)
    samples = model.sample_counts(20_000)
    assert samples.mean() == pytest.approx(model.count_mean_, rel=0.005)
    assert samples.var() == pytest.approx(model.count_var_, rel=0.05)


@settings(max_examples=60)
@given(st.lists(st.sampled_from([-1, 0, 1]), min_size=1, max_size=12), st.floats(0.01, 0.999))
def test_nothing_leaves_what_the_labels_allow(y, confidence):
    model = fit(y, X[: len(y)], random_state=0)
    least, most = y.count(1), y.count(1) + y.count(-1)
    low, high = model.count_interval(confidence)
    assert least <= low <= high <= most
    assert model.unfound_interval(confidence) == (low - least, high - least)
    assert least <= model.count_mean_ <= most
    assert set(model.sample_counts(50)) <= set(range(least, most + 1))
    assert (model.count_var_ > 0) == (least < most)


@pytest.mark.parametrize("y", [TRUTH, 0 * TRUTH, 0 * TRUTH + 1])
def test_a_fully_labelled_pool_has_no_variance(y):
    model = fit(y)
    assert (model.count_mean_, model.count_var_) == (y.sum(), 0)
    assert model.interval() == (y.mean(), y.mean())
    assert model.posterior_.mean() == pytest.approx(y.mean(), abs=1e-9)


@pytest.mark.parametrize("label", [0, 1])
@pytest.mark.parametrize(("n", "least_width"), [(0, 0.6), (1, 0.45), (5, 0.2)])
def test_few_labels_of_one_class_give_a_wide_answer(n, least_width, label):
    model = fit(first(n, np.full(len(X), label)))
    low, high = model.interval()
    assert low < model.proportion_ < high
    assert high - low > least_width


def test_useless_features_give_the_binomial_answer():
    y = np.random.default_rng(1).permutation(TRUTH)
    model, share = fit(first(200, y)), y[:200].mean()
    binomial_sd = np.sqrt(share * (1 - share) / 200 * (1 - 200 / len(y)))
    assert model.proportion_ == pytest.approx(share, abs=0.2 * binomial_sd)
    assert model.posterior_.std() == pytest.approx(binomial_sd, rel=0.05)


def test_identical_rows_give_the_binomial_answer():
    model = fit(first(100), np.ones((len(X), 2)))
    wilson = stats.binomtest(TRUTH[:100].sum(), 100).proportion_ci(method="wilson")
    assert model.interval() == pytest.approx(wilson, abs=0.015)


def test_the_base_rate_sets_the_prior():
    even = fit(first(40), base_rate=0.5)
    flipped = fit(first(40, 1 - TRUTH), base_rate=0.5)
    assert flipped.proportion_ == pytest.approx(1 - even.proportion_, abs=1e-3)
    assert fit(first(0), base_rate=0.001).proportion_ < 0.05


def test_a_handpicked_target_says_where_targets_are_but_not_how_many():
    y = np.full(len(X), -1)
    y[np.argmin(X.sum(axis=1))] = 1
    marked, nothing = fit(y, handpicked=y == 1), fit(first(0))
    assert marked.count_mean_ == pytest.approx(nothing.count_mean_ + 1, rel=0.02)
    assert fit(y).count_mean_ > 3 * nothing.count_mean_
    assert marked.count_interval()[0] >= 1
    near, far = marked.predict_proba([[0.05, 0.05], [0.9, 0.9]])[:, 1]
    assert near > 1.3 * far
    assert fit(y, n_handpicked=1).estimate_ == marked.estimate_


def test_subsampling_keeps_the_mean_and_widens_the_interval():
    whole, sampled = fit(first(80)), fit(first(80), subsample=0.05, random_state=0)
    assert sampled.proportion_ == pytest.approx(whole.proportion_, abs=0.04)
    assert sampled.count_var_ > 1.2 * whole.count_var_
    assert sampled.estimate_ == fit(first(80), subsample=0.05, random_state=0).estimate_


def test_the_order_of_rows_and_the_threads_make_no_difference():
    rows = np.random.default_rng(2).normal(size=(len(X), 40))
    order = np.random.default_rng(3).permutation(len(X))
    with threadpool_limits(1):
        expected = fit(first(80), rows).estimate_
    clear_cache()
    with threadpool_limits(4):
        assert fit(first(80)[order], rows[order]).estimate_ == expected


def test_pool_is_the_same_as_marking_rows_unlabelled():
    assert fit(TRUTH[:80], X[:80], pool=X).estimate_ == fit(first(80)).estimate_


def words(rng):
    rates = np.where(TRUTH[:, None] == (np.arange(300) < 150), 0.06, 0.01)
    return sparse.csr_matrix(rng.poisson(rates).astype(float))


@pytest.mark.parametrize(
    ("make_rows", "metric"),
    [
        (lambda _: pd.DataFrame(X), "auto"),
        (lambda _: sparse.coo_array(X), "euclidean"),
        (lambda _: X * 1e-9, "auto"),
        (lambda _: X.astype(np.float32) + 1000, "auto"),
        (lambda _: X, "manhattan"),
        (lambda _: KNeighborsTransformer(n_neighbors=10).fit_transform(X), "precomputed"),
        (words, "auto"),
        (lambda rng: words(rng).toarray() > 0, "tanimoto"),
    ],
)
def test_useful_features_narrow_the_interval(make_rows, metric):
    model = fit(first(150), make_rows(np.random.default_rng(0)), metric=metric)
    low, high = model.interval(0.99)
    assert low < TRUTH.mean() < high
    assert model.posterior_.std() < 0.7 * np.sqrt(0.3 * 0.7 / 150)


def test_it_ends_a_pipeline_and_predicts_new_rows():
    pipeline = make_pipeline(StandardScaler(), ProportionEstimator(pos_label="yes"))
    y = np.where(first(150) < 0, None, np.where(TRUTH, "yes", "no"))
    pipeline = pickle.loads(pickle.dumps(pipeline.fit(X, y)))
    assert pipeline[-1].proportion_ == pytest.approx(TRUTH.mean(), abs=0.05)
    assert pipeline.predict([[0.05, 0.5], [0.8, 0.5]]).tolist() == ["yes", "no"]


def test_a_new_fit_replaces_the_estimate():
    model = fit(first(10))
    assert model.count_var_ > model.fit(X, first(300)).count_var_


@pytest.mark.parametrize("confidence", [0, 1, 95, -0.5, np.nan, "high"])
def test_a_bad_confidence(confidence):
    with pytest.raises(ValueError, match="confidence must be a number strictly between 0 and 1"):
        fit(first(10)).interval(confidence)


def test_three_classes_need_pos_label():
    y = first(90, np.arange(len(X)) % 3)
    with pytest.raises(ValueError, match="Set pos_label"):
        fit(y)
    assert fit(y, pos_label=2).estimate_.n_found == 30


@pytest.mark.parametrize(
    "params", [{"base_rate": 0}, {"subsample": 5}, {"n_subsamples": 0}, {"n_handpicked": -1}]
)
def test_a_bad_parameter(params):
    with pytest.raises(ValueError, match=f"{next(iter(params))} must be"):
        fit(first(10), **params)


def test_not_fitted():
    with pytest.raises(NotFittedError):
        ProportionEstimator().interval()
