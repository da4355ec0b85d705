"""Models of a partly labelled pool."""

from sk_activesearch.models.knn import PseudocountKNNClassifier
from sk_activesearch.models.proportion import ProportionEstimator
from sk_activesearch.models.proportion_estimate import SurveyEstimate
from sk_activesearch.models.recall import max_targets_left, recall_lower_bound, recall_sample_size
from sk_activesearch.models.self_tuning import SelfTuningClassifier

__all__ = [
    "ProportionEstimator",
    "PseudocountKNNClassifier",
    "SelfTuningClassifier",
    "SurveyEstimate",
    "max_targets_left",
    "recall_lower_bound",
    "recall_sample_size",
]
