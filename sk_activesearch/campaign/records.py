"""The side of a campaign that only reads."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sk_activesearch._checks import check_count, check_share
from sk_activesearch.campaign.inputs import Id
from sk_activesearch.campaign.ledger import Event
from sk_activesearch.campaign.source import Source
from sk_activesearch.campaign.state import State
from sk_activesearch.campaign.status import Estimate, Status, audit_result

if TYPE_CHECKING:
    from sk_activesearch.models.proportion_estimate import SurveyEstimate


class Records:
    """What a campaign holds. Every answer includes what other processes have saved."""

    _state: State

    @property
    def path(self) -> Path | None:
        """The campaign's file, or None if it is in memory."""
        return self._state.store.path

    @property
    def kind(self) -> str:
        """``"search"`` or ``"survey"``."""
        return self._state.settings["kind"]

    @property
    def source(self) -> Source | None:
        """The pool's file and how it was read, for a campaign that was started from one."""
        self._state.refresh()
        stored = self._state.settings["source"]
        return Source(**stored) if stored else None

    @property
    def estimator(self) -> Any:
        """An unfitted copy of the estimator."""
        return self._rebuilt("estimator")

    @property
    def strategy(self) -> Any:
        """A copy of the strategy."""
        return self._rebuilt("strategy")

    @property
    def ids(self) -> list[Id]:
        """The id of each item, in the order of ``X``."""
        self._state.refresh()
        return list(self._state.ids)

    @property
    def X(self) -> Any:
        """A copy of the features, as an array or a CSR matrix."""
        with self._state.current() as transaction:
            return self._state.features(transaction)

    @property
    def items(self) -> pd.DataFrame:
        """The table that describes the items, indexed by id, in the order of ``X``."""
        with self._state.current() as transaction:
            return self._state.items(transaction).set_axis(pd.Index(self._state.ids))

    @property
    def pending(self) -> list[Id]:
        """The ids that were offered and await a label, earliest first."""
        return self._state.ids_of(self._state.refresh().pending)

    @property
    def skipped(self) -> list[Id]:
        """The ids that were set aside."""
        return self._state.ids_of(sorted(self._state.refresh().skipped))

    @property
    def stop_reason(self) -> str | None:
        """``"goal"``, ``"budget"`` or ``"pool"`` once that has ended the campaign, else None."""
        self._state.refresh()
        return self._state.stop_reason

    def history(self) -> pd.DataFrame:
        """Return one row for each labelled item, in the order of labelling.

        Returns
        -------
        DataFrame
            ``id``; ``row``, the position in ``X``; ``label``, 0 or 1, as last corrected;
            ``origin``, which is ``"query"``, ``"audit"``, ``"handpicked"`` or ``"random"``;
            the strategy's ``score``, for a query; and the ``time`` of the label, in UTC.
        """
        ledger = self._state.refresh()
        rows, entries = list(ledger.entries), list(ledger.entries.values())
        scores = [ledger.offers[row].score if row in ledger.offers else None for row in rows]
        return pd.DataFrame(
            {
                "id": pd.Index(self._state.ids)[rows],
                "row": np.array(rows, np.int64),
                "label": np.array([entry.label for entry in entries], np.int64),
                "origin": pd.Series([entry.origin for entry in entries], dtype=str),
                "score": np.array(scores, np.float64),
                "time": pd.to_datetime([entry.time for entry in entries], utc=True),
            }
        )

    def log(self) -> pd.DataFrame:
        """Return all that happened, corrections too: ``time``, ``action``, ``id`` and ``label``."""
        events = self._state.refresh().events
        table = pd.DataFrame(events, columns=Event._fields)
        ids = [None if e.item is None else self._state.ids[e.item] for e in events]
        return table.assign(
            time=pd.to_datetime(table["time"], utc=True),
            id=pd.Series(ids, dtype=object),
            label=table["label"].astype("Int64"),
        )[["time", "action", "id", "label"]]

    def probabilities(self) -> pd.Series:
        """Return each item's probability of being a target, by id: 0 or 1 if it is labelled."""
        with self._state.store.lock:
            belief = self._state.policy().belief(self._state.ledger)
            values = np.where(belief.labels < 0, belief.probabilities(), belief.labels)
            return pd.Series(values, index=self._state.ids, name="probability")

    def estimates(self, max_points: int = 40) -> "list[SurveyEstimate]":
        """Return a survey's estimates from no label to all, at most ``max_points`` of them."""
        check_count(max_points, "max_points")
        if self.kind != "survey":
            raise ValueError(
                "A search seeks out targets, so its labels would bias an estimate. Use audit(), "
                "or a Campaign with kind='survey'."
            )
        with self._state.store.lock:
            return self._state.policy().estimates(self._state.ledger, max_points)

    def status(self, confidence: float = 0.95) -> Status:
        """Return the counts, a survey's estimate, and the result of the latest audit."""
        check_share(confidence, "confidence", closed=False)
        state = self._state
        with state.store.lock:
            ledger, estimate = state.refresh(), None
            if self.kind == "survey":
                (last,) = self.estimates(1)
                estimate = Estimate(last.proportion, *last.interval(confidence), confidence)
            return Status(
                kind=self.kind,
                n_items=ledger.n_items,
                n_labeled=len(ledger.entries),
                n_targets=sum(entry.label for entry in ledger.entries.values()),
                n_queries=len(ledger.labels_from("query")),
                n_found=ledger.n_found,
                n_pending=len(ledger.pending),
                n_skipped=len(ledger.skipped),
                budget=state.settings["budget"],
                goal=state.settings["goal"],
                stop_reason=state.stop_reason,
                estimate=estimate,
                audit=audit_result(ledger, confidence),
            )

    def _rebuilt(self, name: str) -> Any:
        from sk_activesearch.campaign.parameters import rebuild

        return rebuild(self._state.settings[name])

    def __repr__(self) -> str:
        ledger = self._state.ledger
        return (
            f"<Campaign: a {self.kind} of {ledger.n_items:,} items, {len(ledger.entries):,} "
            f"labelled, in {self.path or 'memory'}>"
        )
