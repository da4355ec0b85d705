"""Where a campaign stands."""

from dataclasses import dataclass

from sk_activesearch.campaign.ledger import Ledger


@dataclass(frozen=True)
class Estimate:
    """A survey's proportion of targets in the whole pool, with its credible interval."""

    proportion: float
    low: float
    high: float
    confidence: float


@dataclass(frozen=True)
class AuditResult:
    """The latest random sample of the rest of a pool. The bounds are None until it is complete.

    Attributes
    ----------
    number : int
        1 for a campaign's first audit. Each further one is another chance of a wrong bound.
    n_rest, n_sampled, n_hits, n_pending : int
        The items that it was drawn from; its size; its targets; its items that await a label.
    max_targets_left : int or None
        An upper confidence bound on the targets that have not been found.
    min_recall : float or None
        A lower confidence bound on the share of all targets that has been found.
    confidence : float
    """

    number: int
    n_rest: int
    n_sampled: int
    n_hits: int
    n_pending: int
    max_targets_left: int | None
    min_recall: float | None
    confidence: float


@dataclass(frozen=True)
class Status:
    """A summary of a campaign.

    Attributes
    ----------
    kind : {"search", "survey"}
    n_items, n_pending, n_skipped : int
    n_labeled, n_targets : int
        All the labels, and the targets among them.
    n_queries : int
        The labels of items that the strategy chose. They count against ``budget``.
    n_found : int
        The targets among queries and audits. They count toward ``goal``.
    budget, goal : int or None
    stop_reason : {"goal", "budget", "pool"} or None
        Why there is nothing more to ask, even once the pending items are labelled.
    estimate : Estimate or None
        For a survey.
    audit : AuditResult or None
    """

    kind: str
    n_items: int
    n_labeled: int
    n_targets: int
    n_queries: int
    n_found: int
    n_pending: int
    n_skipped: int
    budget: int | None
    goal: int | None
    stop_reason: str | None
    estimate: Estimate | None
    audit: AuditResult | None


def audit_result(ledger: Ledger, confidence: float) -> AuditResult | None:
    if not ledger.audits:
        return None
    from sk_activesearch.models.recall import max_targets_left

    audit = ledger.audits[-1]
    labels = {item: entry.label for item, entry in ledger.entries.items()}
    n_hits = sum(labels.get(item, 0) for item in audit.sample)
    n_pending = len(audit.sample & ledger.pending.keys())
    most_left = min_recall = None
    if not n_pending:
        # Whatever the sample says nothing about is taken for a target: skipped items, labels
        # since retracted, and items added later.
        worst_hits = sum(labels.get(item, 1) for item in audit.sample)
        outside = [*audit.labelled_before, *range(audit.n_items, ledger.n_items)]
        most = worst_hits + sum(labels.get(item, 1) for item in outside)
        most += max_targets_left(audit.n_rest, len(audit.sample), worst_hits, confidence=confidence)
        n_targets = sum(labels.values())
        most_left = min(max(most - n_targets, 0), ledger.n_items - len(labels))
        min_recall = n_targets / (n_targets + most_left) if most_left else 1.0
    return AuditResult(
        number=len(ledger.audits),
        n_rest=audit.n_rest,
        n_sampled=len(audit.sample),
        n_hits=n_hits,
        n_pending=n_pending,
        max_targets_left=most_left,
        min_recall=min_recall,
        confidence=confidence,
    )
