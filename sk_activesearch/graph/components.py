"""Graph principal components: features whose distances follow a graph's links."""

from numbers import Integral
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components, laplacian, reverse_cuthill_mckee
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import Tags, check_scalar
from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data
from threadpoolctl import threadpool_limits

from sk_activesearch.graph.eigenpairs import Floats, smallest_eigenpairs

_TWIN_TOLERANCE = 1e-7


class GraphPrincipalComponents(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Embed the nodes of a graph so that distance approximates commute time.

    The features are ``U / λ`` for the smallest non-zero eigenpairs of the graph's
    Laplacian, as in the CiteSeer experiment of Garnett et al. (ICML 2012). Links are
    taken as undirected, and links from a node to itself are left out.

    Each connected component is embedded by its own eigenpairs. The largest is centred on
    the origin, and the others are set apart, so that a node is nearer to every node of
    its own component than to any other. Which other components lie near is arbitrary.

    Parameters
    ----------
    n_components : int, default=20
        Number of features. A connected component with too few nodes to fill them all
        is constant in the rest.
    weighted : bool, default=False
        Whether the entries of the adjacency matrix are the strengths of the links (the
        larger of the two directions). By default every non-zero entry is one link.

    Attributes
    ----------
    embedding_ : ndarray of shape (n_nodes, n_components), float32
        The features of the fitted nodes. Nodes that the eigenvectors do not tell apart
        have identical rows.
    eigenvalues_ : ndarray of shape (at most n_components,)
        The eigenvalues used for the largest connected component, ascending.
    n_features_in_ : int
        Number of fitted nodes.

    Examples
    --------
    >>> import numpy as np
    >>> path = np.eye(4, k=1)
    >>> GraphPrincipalComponents(1).fit_transform(path).ravel().round(2)
    array([ 1.12,  0.46, -0.46, -1.12], dtype=float32)
    """

    def __init__(self, n_components: int = 20, *, weighted: bool = False) -> None:
        self.n_components = n_components
        self.weighted = weighted

    def fit(self, X: Any, y: Any = None) -> Self:
        """Compute the features of every node.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_nodes, n_nodes)
            The adjacency matrix, without negative entries.
        y : None
            Ignored.

        Returns
        -------
        self : GraphPrincipalComponents
        """
        check_scalar(self.n_components, "n_components", Integral, min_val=1)
        links = self._validate_links(X, reset=True)
        if links.shape[0] != links.shape[1]:
            raise ValueError(
                f"X has shape {links.shape}, but an adjacency matrix is square. "
                "Give one row and one column for each node."
            )
        # One BLAS thread gives the same rounding, and so the same features, on every run.
        with threadpool_limits(1, "blas"):
            embedding, self.eigenvalues_ = _embed(links.maximum(links.T), self.n_components)
        self.embedding_ = embedding.astype(np.float32)
        self._links = links
        self._n_features_out = self.n_components
        return self

    def transform(self, X: Any) -> NDArray[np.float32]:
        """Give the features of the fitted graph, or place new nodes in it.

        Parameters
        ----------
        X : {array-like, sparse matrix} of shape (n_samples, n_nodes)
            The whole fitted adjacency matrix, or the links from new nodes to fitted ones.

        Returns
        -------
        features : ndarray of shape (n_samples, n_components)
            ``embedding_`` for the fitted matrix. A new node is put at the mean of the
            nodes that it links to, or at the origin if there are none.
        """
        check_is_fitted(self)
        links = self._validate_links(X, reset=False)
        if links.shape == self._links.shape and (links != self._links).nnz == 0:
            return self.embedding_.copy()
        degrees = links.sum(axis=1)
        degrees[degrees == 0] = 1
        return (links @ self.embedding_ / degrees[:, None]).astype(np.float32)

    def _validate_links(self, X: Any, *, reset: bool) -> sp.csr_array:
        X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, reset=reset)
        check_non_negative(X, type(self).__name__)
        links = sp.csr_array(X, copy=True)
        links.sum_duplicates()
        links.eliminate_zeros()
        if not self.weighted:
            links.data[:] = 1
        return links

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = True
        tags.input_tags.sparse = True
        tags.input_tags.positive_only = True
        tags.transformer_tags.preserves_dtype = ["float32"]
        return tags


def _embed(adjacency: sp.csr_array, n_components: int) -> tuple[Floats, Floats]:
    """Return the features of all nodes, and the eigenvalues of the largest component."""
    _, component = connected_components(adjacency, directed=False)
    sizes = np.bincount(component)
    rank = np.argsort(np.argsort(-sizes, kind="stable"))[component]
    # Keeping linked nodes close in memory speeds up the products with the Laplacian.
    order = reverse_cuthill_mckee(adjacency, symmetric_mode=True)
    order = order[np.argsort(rank[order], kind="stable")]
    blocks = sp.csr_array(laplacian(adjacency[order][:, order]))

    features = np.zeros((len(order), n_components))
    largest_eigenvalues = np.empty(0)
    start = 0
    for size in np.sort(sizes[sizes > 1])[::-1]:
        nodes = slice(start, start + size)
        values, vectors = smallest_eigenpairs(blocks[nodes, nodes], min(n_components, size - 1))
        by_node = np.argsort(order[nodes])
        vectors = _merge_twins(_orient(vectors[by_node]))
        features[order[nodes][by_node], : len(values)] = vectors / values
        if start == 0:
            largest_eigenvalues = values
        start += size

    # Components fit in balls of this radius, so five radii between centres keep them apart.
    radius = np.linalg.norm(features, axis=1).max() or 1.0
    return features + 5 * radius * _lattice(len(sizes), n_components)[rank], largest_eigenvalues


def _orient(vectors: Floats) -> Floats:
    """Flip each column so that the first of its large entries is positive."""
    magnitudes = np.abs(vectors)
    first_large = (magnitudes > 0.9 * magnitudes.max(axis=0)).argmax(axis=0)
    return vectors * np.sign(vectors[first_large, np.arange(vectors.shape[1])])


def _merge_twins(vectors: Floats) -> Floats:
    """Make rows that differ only by the solver's error identical."""
    direction = np.random.default_rng(0).standard_normal(vectors.shape[1])
    order = np.argsort(vectors @ direction, kind="stable")
    ordered = vectors[order]
    tolerance = _TWIN_TOLERANCE / np.sqrt(len(vectors))
    is_new = np.r_[True, np.abs(np.diff(ordered, axis=0)).max(axis=1) > tolerance]
    merged = np.empty_like(vectors)
    merged[order] = ordered[is_new][np.cumsum(is_new) - 1]
    return merged


def _lattice(n_points: int, n_dimensions: int) -> Floats:
    """Return distinct points with small whole coordinates, the origin first."""
    side = max(2, int(np.ceil(n_points ** (1 / n_dimensions) + 1e-9)))
    points = np.empty((n_points, n_dimensions))
    remaining = np.arange(n_points)
    for dimension in range(n_dimensions):
        remaining, points[:, dimension] = np.divmod(remaining, side)
    return points
