"""Campaigns replayed on pools whose labels are known."""

from sk_activesearch.simulation.repeats import repeat
from sk_activesearch.simulation.search import ActiveSearch
from sk_activesearch.simulation.survey import ActiveSurvey

__all__ = ["ActiveSearch", "ActiveSurvey", "repeat"]
