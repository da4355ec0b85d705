"""Policies that choose the next items to label."""

from sk_activesearch.strategies.baselines import RandomSampling, UncertaintySampling
from sk_activesearch.strategies.bounds import check_max_prob_bound
from sk_activesearch.strategies.limits import SearchTooLargeError
from sk_activesearch.strategies.search import BudgetedSearch, OptimalSearch
from sk_activesearch.strategies.survey import OptimalSurvey

__all__ = [
    "BudgetedSearch",
    "OptimalSearch",
    "OptimalSurvey",
    "RandomSampling",
    "SearchTooLargeError",
    "UncertaintySampling",
    "check_max_prob_bound",
]
