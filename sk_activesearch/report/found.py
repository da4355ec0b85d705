"""Plot targets found against queries."""

from typing import Any, Self

import numpy as np

from sk_activesearch._checks import check_choice
from sk_activesearch.campaign import Campaign
from sk_activesearch.report.axes import axes_or_new, check_replay, count_along


class TargetsFoundDisplay:
    """Targets found against queries: the mean of the runs, with a band.

    Make one with :meth:`from_replays` or :meth:`from_campaign`.

    Parameters
    ----------
    found : array of shape (n_runs, n_queries + 1)
        The targets that each run had found after 0, 1, ... queries.
    chance : float, optional
        The share of random queries that hit a target. If given, it is drawn as a dotted line.

    Attributes
    ----------
    line_, band_, chance_line_ : matplotlib artists
        The last two are None if they were not drawn.
    ax_, figure_

    Examples
    --------
    >>> from sk_activesearch import ActiveSearch, TargetsFoundDisplay, repeat
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> runs = repeat(ActiveSearch(budget=10), X, y, n_runs=3, random_state=0)
    >>> TargetsFoundDisplay.from_replays(runs, name="search").found.shape
    (3, 11)
    """

    def __init__(self, found: Any, *, chance: float | None = None) -> None:
        self.found = found
        self.chance = chance

    @classmethod
    def from_replays(cls, replays: Any, *, plot_chance: bool = False, **kwargs: Any) -> Self:
        """Plot one fitted replay or a list of them, up to the length of the shortest.

        ``plot_chance`` adds what random queries find on average. The rest goes to :meth:`plot`.
        """
        runs = list(replays) if isinstance(replays, list | tuple) else [replays]
        if not runs:
            raise ValueError("There are no replays to plot. Pass those that repeat returns.")
        for run in runs:
            check_replay(run)
        n_queries = min(len(run.labels_) for run in runs)
        found = np.array([np.cumsum([0, *run.labels_[:n_queries]]) for run in runs])
        chance = float(np.mean([_chance(run) for run in runs])) if plot_chance else None
        return cls(found, chance=chance).plot(**kwargs)

    @classmethod
    def from_campaign(cls, campaign: Campaign, **kwargs: Any) -> Self:
        """Plot the items that a campaign's strategy chose. The rest goes to :meth:`plot`."""
        history = campaign.history()
        labels = history["label"][history["origin"] == "query"]
        return cls(np.cumsum([0, *labels])[None]).plot(**kwargs)

    def plot(
        self, ax: Any = None, *, name: str | None = None, band: str = "error", **line_kw: Any
    ) -> Self:
        """Draw, on new axes unless ``ax`` is given.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        name : str, optional
            The curve's entry in the legend.
        band : {"error", "spread", "none"}, default="error"
            One standard error on each side of the mean, or the middle 80% of the runs.
        **line_kw
            Passed to ``Axes.plot``.
        """
        check_choice(band, "band", ("error", "spread", "none"))
        self.ax_ = ax = axes_or_new(ax)
        self.figure_ = ax.figure
        found = np.atleast_2d(self.found)
        queries, mean = np.arange(found.shape[1]), found.mean(axis=0)
        (self.line_,) = ax.plot(queries, mean, **{"label": name, **line_kw})
        self.band_ = self.chance_line_ = None
        if len(found) > 1 and band != "none":
            if band == "error":
                error = found.std(axis=0, ddof=1) / np.sqrt(len(found))
                low, high = mean - error, mean + error
            else:
                low, high = np.quantile(found, [0.1, 0.9], axis=0)
            color = self.line_.get_color()
            self.band_ = ax.fill_between(queries, low, high, color=color, alpha=0.18, linewidth=0)
        if self.chance is not None:
            (self.chance_line_,) = ax.plot(
                queries, self.chance * queries, ":", color="0.3", label="random, expected"
            )
        ax.set(xlabel="Queries", ylabel="Targets found")
        count_along(ax.xaxis)
        count_along(ax.yaxis)
        if ax.get_legend_handles_labels()[0]:
            ax.legend(loc="upper left", frameon=False)
        return self


def _chance(replay: Any) -> float:
    n_targets_left = replay.n_targets_ - replay.initial_labels_.sum()
    return n_targets_left / max(replay.n_items_ - len(replay.initial_), 1)
