"""Plot the queries over a flat view of the pool."""

from typing import Any, Self

import numpy as np
from scipy import sparse
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import QuantileTransformer

from sk_activesearch.campaign import Campaign
from sk_activesearch.graph.rows import check_features
from sk_activesearch.report.axes import axes_or_new, check_replay

# More points than this only darken the picture, and slow both the projection and the drawing.
_MAX_BACKGROUND = 20_000


class PoolDisplay:
    """The labelled items over a two-dimensional view of the pool.

    Make one with :meth:`from_replay` or :meth:`from_campaign`.

    Parameters
    ----------
    points : array of shape (n_items, 2)
    rows, labels : array of shape (n_labeled,)
        The labelled items, and 1 for each that is a target.
    initial : array of int, optional
        The items that were known without being asked for. They are ringed.

    Attributes
    ----------
    pool_, others_, targets_, initial_ : matplotlib PathCollection
        Of a pool above 20,000 items, ``pool_`` holds a random 20,000.
    ax_, figure_

    Examples
    --------
    >>> from sk_activesearch import ActiveSearch, PoolDisplay
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> search = ActiveSearch(budget=10, random_state=0).fit(X, y)
    >>> len(PoolDisplay.from_replay(search, X).rows)
    11
    """

    def __init__(self, points: Any, rows: Any, labels: Any, *, initial: Any = ()) -> None:
        self.points = points
        self.rows = rows
        self.labels = labels
        self.initial = initial

    @classmethod
    def from_replay(cls, replay: Any, X: Any, *, ax: Any = None) -> Self:
        """Plot a fitted replay.

        ``X`` has a row of numbers for each item: the features, or any embedding. Two columns are
        drawn as they are, and more by two principal components: of the columns' ranks, if dense.
        """
        check_replay(replay)
        rows = np.concatenate([replay.initial_, replay.queried_])
        labels = np.concatenate([replay.initial_labels_, replay.labels_])
        return cls(_flatten(X, replay.n_items_), rows, labels, initial=replay.initial_).plot(ax)

    @classmethod
    def from_campaign(cls, campaign: Campaign, X: Any = None, *, ax: Any = None) -> Self:
        """Plot a campaign. ``X`` is as in :meth:`from_replay`; by default the campaign's own."""
        history = campaign.history()
        points = _flatten(campaign.X if X is None else X, len(campaign.ids))
        rows, labels = history["row"].to_numpy(), history["label"].to_numpy()
        is_unasked = ~history["origin"].isin(["query", "audit"]).to_numpy()
        return cls(points, rows, labels, initial=rows[is_unasked]).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw, on new axes unless ``ax`` is given."""
        self.ax_ = ax = axes_or_new(ax)
        self.figure_ = ax.figure
        points, rows = np.asarray(self.points), np.asarray(self.rows, np.int64)
        is_target = np.asarray(self.labels) == 1

        def draw(items: Any, name: str, **style: Any) -> Any:
            return ax.scatter(*points[items].T, label=name if len(items) else None, **style)

        size = 26 if len(rows) < 200 else 12
        self.pool_ = draw(_background(len(points)), "pool", s=7, color="0.8", linewidths=0)
        self.others_ = draw(
            rows[~is_target], "non-target", s=size, color="#1f5fa8", marker="x", linewidths=0.9
        )
        self.targets_ = draw(rows[is_target], "target", s=size, color="#d95f02", linewidths=0)
        initial = np.asarray(self.initial, np.int64)
        self.initial_ = draw(initial, "not asked for", s=4 * size, color="none", edgecolors="k")
        ax.set(xticks=[], yticks=[])
        ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=4,
            frameon=False,
            handletextpad=0.1,
            columnspacing=0.8,
        )
        return self


def _background(n_items: int) -> np.ndarray:
    return np.sort(np.random.default_rng(0).permutation(n_items)[:_MAX_BACKGROUND])


def _flatten(X: Any, n_items: int) -> np.ndarray:
    try:
        X = check_features(X)
    except ValueError as error:
        raise ValueError(
            "X must hold a row of finite numbers for each item. For texts or mixed columns, pass "
            "the transformed features, or an embedding."
        ) from error
    if X.shape[0] != n_items:
        raise ValueError(f"X has {X.shape[0]} rows, but the pool has {n_items}. Pass them all.")
    sample = X[_background(n_items)]
    if min(sample.shape) > 2 and abs(sample.max(axis=0) - sample.min(axis=0)).max() > 0:
        # Without ranks, a few outliers squeeze the rest of a graph's embedding into one dot.
        ranks = QuantileTransformer(n_quantiles=min(200, sample.shape[0]), random_state=0)
        view = make_pipeline("passthrough" if sparse.issparse(X) else ranks, PCA(2, random_state=0))
        return view.fit(sample).transform(X)
    columns = X[:, :2].toarray() if sparse.issparse(X) else X[:, :2]
    return np.pad(columns, ((0, 0), (0, 2 - columns.shape[1])))
