"""The side of a campaign that hands out items and takes in labels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sk_activesearch._checks import check_count
from sk_activesearch.campaign.inputs import Id, pair_labels, some
from sk_activesearch.campaign.ledger import Event, Ledger, label_events, now
from sk_activesearch.campaign.records import Records
from sk_activesearch.campaign.state import write_new_artifacts


class Desk(Records):
    """Changes to a campaign's log. A call is saved whole before it returns, or not at all."""

    def ask(self, n_instances: int = 1) -> list[Id]:
        """Return the ids of the next items to label, best first. They become pending.

        There are fewer, or none, where the pool or the budget runs out, or the goal is reached.
        """
        check_count(n_instances, "n_instances")
        state, ledger = self._state, self._state.ledger
        with state.store.lock:
            # Choosing can be slow, so others may go on saving labels meanwhile.
            policy = state.policy()
            items, scores = policy.choose(
                ledger, min(n_instances, state.n_available), state.remaining
            )
            n_events = len(ledger.events)
            with state.current(write=True) as transaction:
                if len(ledger.events) > n_events:
                    policy = state.policy(transaction)
                    items, scores = policy.choose(
                        ledger, min(n_instances, state.n_available), state.remaining
                    )
                write_new_artifacts(transaction, policy)
                transaction.append(
                    # SQLite would give NaN back as NULL and -0.0 as 0.0, failing the checksum.
                    Event(now(), "ask", item, score=None if np.isnan(score) else score + 0.0)
                    for item, score in zip(items.tolist(), scores.tolist(), strict=True)
                )
            return state.ids_of(items)

    def tell(
        self, ids: Any, labels: Any = None, *, random_sample: bool = False, correct: bool = False
    ) -> int:
        """Save labels: in any order, and whether or not the items were asked for.

        Parameters
        ----------
        ids : id, list of ids, or a dict or Series from ids to labels
        labels : label or list of labels
            1 or True for a target, 0 or False for another item. None and NaN are passed over.
        random_sample : bool, default=False
            Whether the items that were never asked for were drawn at random from the pool.
            Otherwise they count as handpicked, and tell a survey nothing of how common targets are.
        correct : bool, default=False
            Replace a label that differs from an earlier one, rather than refuse it.

        Returns
        -------
        int
            The labels that were new or changed. Telling the same label again does nothing.
        """
        pairs = pair_labels(ids, labels)
        state = self._state
        with state.current(write=True) as transaction:
            told: dict[int, int] = {}
            items = state.numbers_of([id_ for id_, _ in pairs])
            for item, (id_, label) in zip(items, pairs, strict=True):
                if told.setdefault(item, label) != label:
                    raise ValueError(f"{id_!r} is given both labels. Keep one. Nothing was saved.")
            known = state.ledger.entries
            changed = [i for i, label in told.items() if i in known and known[i].label != label]
            if changed and not correct:
                raise ValueError(
                    f"{some(state.ids_of(changed))} had the other label before. Nothing was saved. "
                    "To replace a label, pass correct=True (on the command line, --correct)."
                )
            new = {item: label for item, label in told.items() if item not in known}
            events = [Event(now(), "correct", item, told[item]) for item in changed]
            events += label_events(new, random_sample)
            transaction.append(events)
        return len(events)

    def correct(self, ids: Any, labels: Any = None) -> int:
        """Replace earlier labels. Each keeps its place in the history, and the log keeps both."""
        return self.tell(ids, labels, correct=True)

    def retract(self, ids: Any) -> None:
        """Take back labels, or skips. Items that had been offered become pending again."""
        self._record(
            "retract",
            ids,
            lambda ledger, item: item in ledger.entries or item in ledger.skipped,
            "there is neither a label nor a skip to take back",
        )

    def skip(self, ids: Any) -> None:
        """Set aside items that cannot be labelled. They cost no budget, and are not offered."""
        self._record(
            "skip",
            ids,
            lambda ledger, item: item not in ledger.entries,
            "there is a label, which must be retracted first",
        )

    def release(self, ids: Any = None) -> None:
        """Put pending or skipped items back in the pool; by default, all the pending queries."""
        if ids is None:
            ledger = self._state.refresh()
            ids = self._state.ids_of(i for i in ledger.pending if not ledger.is_sampled(i))
        self._record(
            "release",
            ids,
            lambda ledger, item: item not in ledger.entries and not ledger.is_sampled(item),
            "labelled items and those of an audit cannot go back to the pool",
        )

    def audit(
        self, n_instances: int | None = None, *, recall: float = 0.95, confidence: float = 0.95
    ) -> list[Id]:
        """Draw a random sample of the unlabelled items, to bound the recall.

        The items become pending, outside the budget. Once all are labelled or skipped,
        :meth:`status` has the bound.

        Parameters
        ----------
        n_instances : int, optional
            The size of the sample. By default, that which :meth:`audit_size` gives.
        recall, confidence : float, default=0.95
        """
        check_count(n_instances, "n_instances", optional=True)
        if n_instances is None:
            n_instances = self.audit_size(recall, confidence=confidence)
        state, ledger = self._state, self._state.ledger
        with state.current(write=True) as transaction:
            if ledger.pending:
                raise ValueError(
                    f"An audit cannot start while items are pending ({len(ledger.pending):,} now). "
                    "Label, skip or release them first."
                )
            rest = np.setdiff1d(np.arange(ledger.n_items), list(ledger.entries))
            if not len(rest):
                raise ValueError("Every item is labelled, so every target has been found.")
            rng = np.random.default_rng([state.settings["seed"], len(ledger.events)])
            sample = rng.permutation(rest)[:n_instances].tolist()
            time = now()
            transaction.append([Event(time, "audit"), *(Event(time, "sample", i) for i in sample)])
        return state.ids_of(sample)

    def audit_size(self, recall: float = 0.95, *, confidence: float = 0.95) -> int:
        """Return the size of the smallest audit that shows ``recall`` if it holds no target."""
        from sk_activesearch.models.recall import recall_sample_size

        ledger = self._state.refresh()
        n_targets = sum(entry.label for entry in ledger.entries.values())
        n_rest = ledger.n_items - len(ledger.entries)
        return recall_sample_size(n_targets, n_rest, recall, confidence=confidence)

    def _record(
        self, action: str, ids: Any, allows: Callable[[Ledger, int], bool], objection: str
    ) -> None:
        state = self._state
        with state.current(write=True) as transaction:
            items = dict.fromkeys(state.numbers_of(ids))
            if refused := [item for item in items if not allows(state.ledger, item)]:
                raise ValueError(f"Cannot {action} {some(state.ids_of(refused))}: {objection}.")
            transaction.append(Event(now(), action, item) for item in items)
