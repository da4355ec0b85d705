"""What the displays share. matplotlib is optional, so it is imported only to draw."""

from importlib.util import find_spec
from typing import Any

from sklearn.utils.validation import check_is_fitted

from sk_activesearch.simulation.base import Replay


def has_matplotlib() -> bool:
    return find_spec("matplotlib") is not None


def axes_or_new(ax: Any) -> Any:
    if ax is not None:
        return ax
    if not has_matplotlib():
        raise ImportError("Plots need matplotlib. Install it with: pip install matplotlib")
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def count_along(axis: Any) -> None:
    """Put ticks at whole numbers only."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def check_replay(replay: Any) -> None:
    if not isinstance(replay, Replay):
        raise TypeError(
            f"Expected a fitted ActiveSearch or ActiveSurvey, not {type(replay).__name__}. For a "
            "Campaign, use from_campaign."
        )
    check_is_fitted(replay)
