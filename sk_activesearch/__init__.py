"""Bayesian optimal active search and surveying, for scikit-learn and modAL."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wrapt import register_post_import_hook

from sk_activesearch.adapters.modal_repairs import repair_modal

if TYPE_CHECKING:
    from sk_activesearch.campaign import *  # noqa: F403
    from sk_activesearch.graph import GraphPrincipalComponents as GraphPrincipalComponents
    from sk_activesearch.graph import clear_cache as clear_cache
    from sk_activesearch.models import *  # noqa: F403
    from sk_activesearch.report import *  # noqa: F403
    from sk_activesearch.simulation import *  # noqa: F403
    from sk_activesearch.strategies import *  # noqa: F403

__version__ = "0.1.0"

# Names are imported on first use, so that the command line starts without loading scikit-learn.
_HOMES = {
    "ActiveSearch": "simulation",
    "ActiveSurvey": "simulation",
    "BudgetedSearch": "strategies",
    "Campaign": "campaign",
    "CampaignFileError": "campaign",
    "GraphPrincipalComponents": "graph",
    "OptimalSearch": "strategies",
    "OptimalSurvey": "strategies",
    "PoolDisplay": "report",
    "ProportionDisplay": "report",
    "ProportionEstimator": "models",
    "PseudocountKNNClassifier": "models",
    "RandomSampling": "strategies",
    "SearchTooLargeError": "strategies",
    "SelfTuningClassifier": "models",
    "SurveyEstimate": "models",
    "TargetsFoundDisplay": "report",
    "UncertaintySampling": "strategies",
    "check_max_prob_bound": "strategies",
    "clear_cache": "graph",
    "max_targets_left": "models",
    "recall_lower_bound": "models",
    "recall_sample_size": "models",
    "repeat": "simulation",
    "write_report": "report",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "datasets":
        return import_module(f"{__name__}.datasets")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_HOMES])


register_post_import_hook(repair_modal, "modAL")
