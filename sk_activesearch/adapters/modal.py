"""How a strategy talks to a modAL learner."""

import sys
from typing import Any


def unwrap_learner(learner: Any) -> tuple[Any, Any, Any]:
    """Return the estimator of a learner or a bare estimator, and its training data if any."""
    if hasattr(learner, "learner_list"):
        raise TypeError(
            "These strategies need one model of the pool. Use an ActiveLearner, not a Committee."
        )
    estimator = learner.estimator if hasattr(learner, "query_strategy") else learner
    return estimator, getattr(learner, "X_training", None), getattr(learner, "y_training", None)


def refuse_retry() -> None:
    """Raise again the exception that modAL's ``query`` is handling, if it is handling one.

    On any exception, Ctrl-C included, ``query`` calls its strategy a second time. A search that was
    interrupted, or that ran out of time, would start over.
    """
    error = sys.exception()
    if error is not None and error.__traceback__ is not None:
        handler = error.__traceback__.tb_frame
        module = handler.f_globals.get("__name__", "")
        if module.startswith("modAL.") and handler.f_code.co_name == "query":
            raise error
