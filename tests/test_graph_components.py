import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.sparse.csgraph import laplacian
from scipy.spatial.distance import cdist

from sk_activesearch.graph import eigenpairs
from sk_activesearch.graph.components import GraphPrincipalComponents


def random_graph(n_nodes, seed=0):
    """A random tree with as many links again, so that it is connected."""
    rng = np.random.default_rng(seed)
    links = np.zeros((n_nodes, n_nodes))
    children = np.arange(1, n_nodes)
    links[children, rng.integers(children)] = 1
    links[tuple(rng.integers(n_nodes, size=(2, n_nodes)))] = 1
    return links


def by_definition(links, n_components):
    values, vectors = np.linalg.eigh(laplacian(np.maximum(links, links.T)))
    return (vectors / np.where(values > 1e-9, values, 1))[:, 1 : n_components + 1]


def assert_same_up_to_sign(actual, expected):
    signs = np.sign((actual * expected).sum(axis=0))
    assert_allclose(actual * signs, expected, atol=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize("n_nodes", [30, 700])
def test_follows_the_definition_and_repeats_exactly(n_nodes):
    links = random_graph(n_nodes)
    features = GraphPrincipalComponents(5).fit_transform(sp.coo_matrix(links))
    assert_same_up_to_sign(features, by_definition(links, 5))
    assert_array_equal(features, GraphPrincipalComponents(5).fit_transform(links))


@pytest.mark.parametrize("max_rounds", [0, 12])
def test_long_chain_has_its_known_eigenvalues_with_either_solver(monkeypatch, max_rounds):
    monkeypatch.setattr(eigenpairs, "_MAX_ROUNDS", max_rounds)
    fitted = GraphPrincipalComponents(3).fit(sp.eye_array(2000, k=1))
    assert_allclose(fitted.eigenvalues_, 2 - 2 * np.cos(np.pi * np.arange(1, 4) / 2000), rtol=1e-6)


def test_weights_count_only_when_asked_and_input_is_untouched():
    links = random_graph(30)
    weighted = sp.csr_array(links * np.random.default_rng(1).uniform(1, 5, links.shape))
    before = weighted.toarray()
    plain = GraphPrincipalComponents(3).fit_transform(weighted)
    assert_same_up_to_sign(plain, by_definition(links, 3))
    features = GraphPrincipalComponents(3, weighted=True).fit_transform(weighted)
    assert_same_up_to_sign(features, by_definition(before, 3))
    assert_array_equal(weighted.toarray(), before)


def test_nodes_with_the_same_neighbours_are_exact_twins():
    links = np.pad(random_graph(700), (0, 3))
    links[700:, [4, 90]] = 1
    features = GraphPrincipalComponents(5).fit_transform(links)
    assert len(np.unique(features[700:], axis=0)) == 1


@pytest.mark.parametrize("n_components", [1, 2, 20])
def test_connected_components_stay_apart(n_components):
    blocks = [np.eye(2, k=1), random_graph(40), np.eye(2, k=1), *[np.zeros((1, 1))] * 5]
    features = GraphPrincipalComponents(n_components).fit_transform(sp.block_diag(blocks))
    component = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    together = component[:, None] == component
    distances = cdist(features, features)
    assert distances[together].max() < distances[~together].min()
    assert_same_up_to_sign(features[2:42], by_definition(blocks[1], n_components))


@pytest.mark.parametrize("links", [np.zeros((1, 1)), np.zeros((3, 3)), np.ones((2, 2))])
def test_tiny_graphs_give_distinct_finite_rows(links):
    features = GraphPrincipalComponents().fit_transform(links)
    assert np.unique(features, axis=0).shape == (len(links), 20)
    assert np.isfinite(features).all()


def test_new_nodes_go_to_the_mean_of_their_neighbours():
    fitted = GraphPrincipalComponents(3).fit(random_graph(30))
    new = np.zeros((2, 30))
    new[0, [3, 8]] = 1
    expected = [fitted.embedding_[[3, 8]].mean(axis=0), np.zeros(3)]
    assert_allclose(fitted.transform(new), expected, atol=1e-7)


@pytest.mark.parametrize(
    ("links", "cause"),
    [(np.ones((2, 3)), "square"), (-np.ones((2, 2)), "Negative"), (np.full((2, 2), np.nan), "NaN")],
)
def test_bad_matrices_are_refused(links, cause):
    with pytest.raises(ValueError, match=cause):
        GraphPrincipalComponents().fit(links)
