"""Plot a survey's estimate as its labels arrive."""

from typing import Any, Self

import numpy as np

from sk_activesearch.campaign import Campaign
from sk_activesearch.models.proportion_estimate import SurveyEstimate
from sk_activesearch.report.axes import axes_or_new, check_replay, count_along


class ProportionDisplay:
    """The posterior of the proportion of targets against labels: its mean and credible interval.

    Make one with :meth:`from_replay` or :meth:`from_campaign`.

    Parameters
    ----------
    estimates : list of SurveyEstimate
    truth : float, optional
        The true proportion. If given, it is drawn as a dotted line.

    Attributes
    ----------
    line_, band_, truth_line_ : matplotlib artists
        The last is None if it was not drawn.
    ax_, figure_

    Examples
    --------
    >>> from sk_activesearch import ActiveSurvey, ProportionDisplay
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> survey = ActiveSurvey(budget=10, random_state=0).fit(X, y)
    >>> len(ProportionDisplay.from_replay(survey).estimates)
    11
    """

    def __init__(self, estimates: list[SurveyEstimate], *, truth: float | None = None) -> None:
        self.estimates = estimates
        self.truth = truth

    @classmethod
    def from_replay(cls, replay: Any, *, plot_truth: bool = True, **kwargs: Any) -> Self:
        """Plot a fitted :class:`ActiveSurvey`. Further arguments go to :meth:`plot`."""
        check_replay(replay)
        if not hasattr(replay, "history_"):
            raise TypeError("A search makes no estimate of the proportion. Use an ActiveSurvey.")
        truth = replay.n_targets_ / replay.n_items_ if plot_truth else None
        return cls(replay.history_, truth=truth).plot(**kwargs)

    @classmethod
    def from_campaign(cls, campaign: Campaign, **kwargs: Any) -> Self:
        """Plot a survey's ``estimates()``. Further arguments go to :meth:`plot`."""
        return cls(campaign.estimates()).plot(**kwargs)

    def plot(
        self, ax: Any = None, *, name: str = "estimate", confidence: float = 0.95, **line_kw: Any
    ) -> Self:
        """Draw, on new axes unless ``ax`` is given.

        Parameters
        ----------
        ax : matplotlib Axes, optional
        name : str, default="estimate"
            The curve's entry in the legend.
        confidence : float, default=0.95
            That of the interval.
        **line_kw
            Passed to ``Axes.plot``.
        """
        low, high = np.array([estimate.interval(confidence) for estimate in self.estimates]).T
        n_labeled = [estimate.n_labeled for estimate in self.estimates]
        means = [estimate.proportion for estimate in self.estimates]
        self.ax_ = ax = axes_or_new(ax)
        self.figure_ = ax.figure
        (self.line_,) = ax.plot(n_labeled, means, **{"label": name, **line_kw})
        color = self.line_.get_color()
        self.band_ = ax.fill_between(n_labeled, low, high, color=color, alpha=0.18, linewidth=0)
        self.truth_line_ = None
        if self.truth is not None:
            self.truth_line_ = ax.axhline(self.truth, linestyle=":", color="0.3", label="truth")
        # The prior's interval is so wide that it would flatten the rest of the curve.
        settled = max(*high[len(high) // 8 :], self.truth or 0, 1e-6)
        others_top = ax.get_ylim()[1] if not ax.get_autoscaley_on() else 0
        ax.set(xlabel="Labels", ylabel="Proportion of targets")
        ax.set_ylim(0, max(min(1.2 * settled, 1), others_top))
        ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
        count_along(ax.xaxis)
        ax.legend(loc="upper right", frameon=False)
        return self
