"""The time limit on an exact search."""

import time


class SearchTooLargeError(RuntimeError):
    """An exact search would not finish within ``max_time``. No inexact answer is given instead."""


class Deadline:
    """The time left for one decision."""

    def __init__(self, seconds: float | None) -> None:
        self.seconds = float("inf") if seconds is None else seconds
        self._end = time.monotonic() + self.seconds

    def check(self) -> None:
        if time.monotonic() > self._end:
            raise self._error("did not finish")

    def refuse_beyond(self, least_seconds: float) -> None:
        """Refuse a search without pruning that is sure to take at least this long."""
        if least_seconds > self.seconds:
            raise self._error("has nothing to prune with, and cannot finish")

    def _error(self, what: str) -> SearchTooLargeError:
        return SearchTooLargeError(
            f"The exact search {what} within max_time={self.seconds:g} seconds. Lower the horizon, "
            "keep prune=True with a model that has max_prob_bound, raise max_time, or use "
            "BudgetedSearch, which looks far ahead at little cost."
        )
