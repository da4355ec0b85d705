import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsTransformer
from sklearn.svm import LinearSVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from sk_activesearch import OptimalSearch, PseudocountKNNClassifier
from tests.oracle import Oracle, nearest

X = np.random.default_rng(0).random((30, 2))
Y = np.array([1, 0, 1, 0, 0] + [-1] * 25)
NEIGHBORS, DISTANCES = nearest(X, 4)
EXPECTED_FAILURES = {
    "check_classifiers_classes": "-1 marks an unlabelled row, as in sklearn.semi_supervised",
    "check_supervised_y_no_nan": "NaN marks an unlabelled row",
}


def expected(weights=1.0, gamma=0.1, strength=1.0):
    return Oracle(NEIGHBORS, weights * np.ones((30, 4)), gamma, strength).p(tuple(Y))


def knn(**params):
    return PseudocountKNNClassifier(4, **params)


@pytest.mark.filterwarnings("ignore::UserWarning")
@parametrize_with_checks(
    [PseudocountKNNClassifier(5)], expected_failed_checks=lambda _: EXPECTED_FAILURES
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, sparse.coo_array, pd.DataFrame])
def test_follows_the_formula_for_any_input(form):
    assert knn().fit(form(X), Y).predict_proba(form(X))[:, 1] == pytest.approx(expected())


def test_a_precomputed_graph_and_a_declared_pool_give_the_same():
    graph = KNeighborsTransformer(n_neighbors=4).fit_transform(X)
    for rows, metric in ((graph, "precomputed"), (X, "euclidean")):
        whole = knn(metric=metric).fit(rows, Y)
        declared = knn(metric=metric, pool=rows).fit(rows[:5], Y[:5])
        assert whole.predict_proba(rows)[:, 1] == pytest.approx(expected())
        assert declared.predict_proba(rows)[:, 1] == pytest.approx(expected())


def test_a_precomputed_graph_must_cover_the_pool():
    graph = KNeighborsTransformer(n_neighbors=4).fit_transform(X)
    with pytest.raises(ValueError, match="square graph of the whole pool"):
        knn(metric="precomputed").fit(graph[:5], Y[:5]).predict_proba(graph)
    with pytest.warns(UserWarning, match="has the 9 neighbours"):
        PseudocountKNNClassifier(9, metric="precomputed").fit(graph, Y).predict_proba(graph)


def test_similarity_weights():
    weights = np.exp(-((DISTANCES / DISTANCES[:, -1:]) ** 2))
    p = knn(weights="similarity").fit(X, Y).predict_proba(X)[:, 1]
    assert p == pytest.approx(expected(weights))
    bits = [[1, 1, 1, 0], [1, 1, 0, 1]]
    for metric, w in (("tanimoto", 2 / 4), ("cosine", 2 / 3)):
        model = knn(weights="similarity", metric=metric).fit(bits, [1, None])
        assert model.predict_proba(bits[1:])[0, 1] == pytest.approx((0.1 + w) / (1 + w))


def test_a_row_does_not_depend_on_its_company():
    rows = np.vstack([X, X[:3], X[:8] + 0.01])
    model = knn().fit(np.vstack([X, X[:3]]), [*Y, -1, -1, -1])
    alone = np.vstack([model.predict_proba(row[None]) for row in rows])
    assert np.array_equal(model.predict_proba(rows), alone)


def test_a_row_outside_the_pool_uses_its_nearest_members():
    row = np.array([[0.6, 0.3]])
    near = Y[np.argsort(np.linalg.norm(X - row, axis=1))[:4]]
    s, t = np.sum(near == 1), np.sum(near >= 0)
    model = knn().fit(X, Y)
    assert model.predict_proba(row)[0, 1] == pytest.approx((0.1 + s) / (1 + t))
    assert model.max_prob_bound(row, 2) == pytest.approx((2.1 + s) / (3 + t))


def test_twins_are_separate_items():
    model = PseudocountKNNClassifier(1).fit([[0], [0], [5], [6]], [1, -1, 0, -1])
    assert model.predict_proba([[0]])[0, 1] == pytest.approx(0.55)


def test_too_few_rows_say_what_to_do():
    with pytest.warns(UserWarning, match="pool="):
        PseudocountKNNClassifier().fit(X[:5], Y[:5]).predict_proba(X)


@pytest.mark.parametrize(
    ("y", "pos_label", "column"),
    [
        (np.where(Y < 0, np.nan, Y), None, 1),
        ([None if label < 0 else bool(label) for label in Y], None, 1),
        (pd.Series(Y, dtype="Int64").mask(Y < 0), None, 1),
        ([["miss", "hit", -1][label] for label in Y], "hit", 0),
        (np.array(["miss", "hit", "-1"])[Y], "hit", 0),
        (np.where(Y < 0, -1, 1 - Y), 0, 0),
    ],
)
def test_ways_to_write_labels(y, pos_label, column):
    p = knn(pos_label=pos_label).fit(X, y).predict_proba(X)
    assert p[:, column] == pytest.approx(expected())


def test_minus_one_and_plus_one_are_never_read_silently():
    y = np.where(Y < 0, np.nan, 2 * Y - 1)
    with pytest.warns(UserWarning, match="unlabeled=None"):
        knn().fit(X, y)
    model = knn(unlabeled=None).fit(X, y)
    assert model.classes_.tolist() == [-1, 1]
    assert model.predict_proba(X)[:, 1] == pytest.approx(expected())


def test_a_doubtful_target_is_never_guessed_silently():
    with pytest.warns(UserWarning, match="'inactive' is being read as the target"):
        knn().fit(X[:2], ["active", "inactive"])
    for y, pos_label in ((["a", "a"], None), (["a", "b"], "c"), ([0, 1, 2], None)):
        with pytest.raises(ValueError, match="pos_label"):
            knn(pos_label=pos_label).fit(X[: len(y)], y)


def test_several_other_classes_share_the_rest():
    p = knn(pos_label=1).fit(X, [1, 0, 1, 2, 2] + [-1] * 25).predict_proba(X)
    assert p[:, 1] == pytest.approx(expected())
    assert p[:, 2] == pytest.approx(2 * p[:, 0])


def test_a_prior_from_scores_a_function_or_a_classifier():
    logistic = LogisticRegression().fit(X[:5], Y[:5])
    scores = logistic.predict_proba(X)[:, 1]
    function = lambda rows: logistic.predict_proba(rows)[:, 1]  # noqa: E731
    for prior in (scores, function, LogisticRegression(), FrozenEstimator(logistic)):
        p = knn(prior=prior, prior_strength=3).fit(X, Y).predict_proba(X)[:, 1]
        assert p == pytest.approx(expected(gamma=scores, strength=3))


def test_a_classifier_prior_waits_for_both_classes_and_is_fixed_in_a_lookahead():
    model = knn(prior=LogisticRegression())
    assert model.fit(X, [1] + [None] * 29).predict_proba(X)[:, 1].min() == 0.1
    scores = LogisticRegression().fit(X[:5], Y[:5]).predict_proba(X)[:, 1]
    value = Oracle(NEIGHBORS, np.ones((30, 4)), scores).value(2, tuple(Y))
    assert OptimalSearch(2)(model.fit(X, Y), X)[1] == pytest.approx(value)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"gamma": 1.5}, "gamma must be a number from 0 to 1"),
        ({"weights": "distance"}, "weights must be one of"),
        ({"weights": lambda d: -d}, "non-negative"),
        ({"prior": np.ones(3)}, "one score for each"),
        ({"prior": np.full(30, 7.0)}, "from 0 to 1"),
        ({"prior": LinearSVC()}, "CalibratedClassifierCV"),
        ({"prior_strength": 0}, "positive"),
        ({"pool": np.ones((4, 9))}, "pool has 9 features"),
    ],
)
def test_bad_parameters(params, message):
    with pytest.raises(ValueError, match=message):
        knn(**params).fit(X, Y).predict_proba(X)
