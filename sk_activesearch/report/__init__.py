"""Plots of replays and campaigns, and a campaign's HTML page."""

from sk_activesearch.report.found import TargetsFoundDisplay
from sk_activesearch.report.page import write_report
from sk_activesearch.report.pool import PoolDisplay
from sk_activesearch.report.proportion import ProportionDisplay

__all__ = ["PoolDisplay", "ProportionDisplay", "TargetsFoundDisplay", "write_report"]
