import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

from sk_activesearch import ActiveSearch, OptimalSearch, PseudocountKNNClassifier, clear_cache
from sk_activesearch.graph import Pool, approximate
from sk_activesearch.graph.rows import check_features, row_keys

RNG = np.random.default_rng(0)


def pool_of(X):
    return Pool.of(check_features(X))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("metric", ["euclidean", "cosine", "jaccard", "cityblock"])
def test_neighbours_are_the_nearest_others(form, metric):
    X = RNG.random((2100, 70)) * (RNG.random((2100, 70)) < 0.3)
    X = np.vstack([X, X[:50]])
    graph = pool_of(form(X)).neighbors(6, metric)
    points = X > 0 if metric == "jaccard" else X
    distances = cdist(points[:300], points, metric)
    np.fill_diagonal(distances, np.inf)
    found = np.take_along_axis(distances, graph.indices[:300], axis=1)
    assert np.allclose(found, np.sort(distances)[:, :6], atol=1e-7)
    assert np.allclose(found, graph.distances[:300], atol=1e-7)


def test_jaccard_on_very_wide_rows():
    X = sparse.csr_array(RNG.random((60, 40)) < 0.3).astype(float)
    wide = sparse.hstack([X, sparse.csr_array((60, 20_000))])
    narrow, wide = (pool_of(rows).neighbors(5, "jaccard") for rows in (X, wide))
    assert np.allclose(narrow.distances, wide.distances)


def test_rows_far_from_the_origin_keep_their_neighbours():
    X = RNG.random((200, 3))
    assert np.array_equal(pool_of(X).neighbors(4).indices, pool_of(X + 1e7).neighbors(4).indices)


def test_the_graph_does_not_depend_on_row_order_or_threads():
    X = np.unique(RNG.integers(5, size=(900, 4)), axis=0)
    order = RNG.permutation(len(X))
    graph = pool_of(X).neighbors(7, n_jobs=1)
    clear_cache()
    assert np.array_equal(
        order[pool_of(X[order]).neighbors(7, n_jobs=2).indices], graph.indices[order]
    )


def test_a_crowd_of_twins_has_no_hub_and_forgets_the_file_order():
    neighbors = pool_of(np.ones((400, 2))).neighbors(10).indices
    assert set(np.bincount(neighbors.ravel())) == {10}
    assert np.mean(neighbors[:200] < 200) == pytest.approx(0.5, abs=0.1)


def test_the_metric_is_chosen_from_the_data():
    counts = sparse.csr_array(RNG.integers(9, size=(30, 40)) * (RNG.random((30, 40)) < 0.1))
    for X, metric in ((counts, "cosine"), (counts > 0, "jaccard"), (-counts, "euclidean")):
        assert pool_of(X).neighbors(3).metric == metric


def test_equal_rows_have_equal_keys_in_any_form():
    X = np.array([[0.0, 2.5], [-0.0, 2.5], [2.5, 0.0]])
    keys = row_keys(X)
    assert keys[0] == keys[1] != keys[2]
    assert (keys == row_keys(X.astype(np.float32))).all()
    assert (keys == row_keys(sparse.csr_array(X))).all()


def test_the_callers_arrays_are_neither_changed_nor_relied_on():
    X = sparse.csr_matrix(([1.0, 0.0, 2.0, 3.0], [1, 0, 1, 0], [0, 3, 4]), shape=(2, 2))
    pool_of(X).neighbors(1)
    assert X.data.tolist() == [1, 0, 2, 3]
    dense = RNG.random((5, 2))
    pool, before = pool_of(dense), dense.copy()
    dense[:] = 0
    assert np.array_equal(pool.X, before)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_approximate_neighbours_are_mostly_the_exact_ones(metric):
    pytest.importorskip("faiss")
    pool = pool_of(RNG.normal(size=(6000, 8)) + 3)
    exact, rough = (pool.neighbors(10, metric, how) for how in ("exact", "approximate"))
    is_found = rough.indices[:, :, None] == exact.indices[:, None]
    assert is_found.any(axis=1).mean() >= 0.95
    assert np.allclose(rough.distances[:, 0], exact.distances[:, 0], atol=0.3)
    assert np.median(abs(rough.distances - exact.distances)) < 1e-5


def test_the_user_is_told_which_algorithm_ran(monkeypatch):
    pytest.importorskip("faiss")
    X = RNG.random((500, 3))
    search = ActiveSearch(PseudocountKNNClassifier(5), OptimalSearch(1), budget=3)
    assert search.fit(X, X[:, 0] > 0.5).neighbor_algorithm_ == "exact"
    monkeypatch.setattr(approximate, "MAX_EXACT_ROWS", 100)
    with pytest.warns(UserWarning, match="approximate neighbours"):
        assert search.fit(X + 1, X[:, 0] > 0.5).neighbor_algorithm_ == "approximate"
