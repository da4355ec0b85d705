"""Models of a partly labelled pool."""

from sk_activesearch.models.knn import PseudocountKNNClassifier
from sk_activesearch.models.proportion import ProportionEstimator
from sk_activesearch.models.proportion_estimate import SurveyEstimate
from sk_activesearch.models.recall import max_targets_left, recall_lower_bound, recall_sample_size

__all__ = [
    "ProportionEstimator",
    "PseudocountKNNClassifier",
    "SurveyEstimate",
    "max_targets_left",
    "recall_lower_bound",
    "recall_sample_size",
]
