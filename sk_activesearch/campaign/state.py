"""A campaign's file as this process sees it: read lazily, and refreshed at each transaction."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from sk_activesearch.campaign import codec
from sk_activesearch.campaign.inputs import Id, as_list, check_ids, check_items, plain_id, some
from sk_activesearch.campaign.ledger import Event, Ledger, now
from sk_activesearch.campaign.store import Store, Transaction

if TYPE_CHECKING:
    from sk_activesearch.campaign.policy import Policy

_ARTIFACT = "artifact/"


@dataclass
class Contents:
    """What is stored of a pool beside its features."""

    ids: list[Id]
    items: pd.DataFrame


class State:
    """The settings, ledger and pool of a store, which other processes may be changing."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.ledger = Ledger()
        self.settings: dict[str, Any] = {}
        self.ids: list[Id] = []
        self._numbers: dict[str, int] = {}
        self._ids_version = 0
        self._policy: Policy | None = None
        self.refresh()

    @classmethod
    def create(
        cls,
        path: Path | None,
        settings: dict[str, Any],
        X: Any,
        ids: Any,
        items: Any,
        events: Iterable[Event] = (),
    ) -> Self:
        """Check a new campaign and build its graph; only then write its file."""
        from sk_activesearch.campaign.policy import Policy

        policy = Policy(settings, X, {})
        n_rows = policy.X.shape[0]
        contents = Contents(check_ids(ids, n_rows, []), check_items(items, n_rows))
        policy.rehearse()
        store = Store(path)
        with store.creating() as transaction:
            transaction.put("settings", codec.dump_json(settings))
            _write_pool(transaction, policy, contents)
            transaction.append(events)
        return cls(store)

    @contextmanager
    def current(self, *, write: bool = False) -> Iterator[Transaction]:
        """Catch up with the file, and hold it still."""
        with self.store.transaction(write=write) as transaction:
            self.settings = json.loads(transaction.get("settings"))
            self.ledger.extend(transaction.events_after(len(self.ledger.events)))
            if self._ids_version != self.ledger.pool_version:
                self.ids = json.loads(transaction.get("ids"))
                self._numbers = {str(id_): number for number, id_ in enumerate(self.ids)}
                self._policy, self._ids_version = None, self.ledger.pool_version
            yield transaction

    def refresh(self) -> Ledger:
        with self.current():
            return self.ledger

    def numbers_of(self, ids: Any) -> list[int]:
        """Return the position of each id in the pool. The ids 7 and "7" are the same."""
        keys = [str(plain_id(id_)) for id_ in as_list(ids)]
        if unknown := [key for key in keys if key not in self._numbers]:
            raise ValueError(
                f"The pool has no item with the id {some(unknown)}; its ids look like "
                f"{self.ids[-1]!r}. Check for a typo, or for leading zeros that a spreadsheet "
                "dropped. Nothing was saved."
            )
        return [self._numbers[key] for key in keys]

    def ids_of(self, numbers: Any) -> list[Id]:
        return [self.ids[number] for number in numbers]

    def features(self, transaction: Transaction) -> Any:
        return codec.load_features(transaction.get("features"))

    def items(self, transaction: Transaction) -> pd.DataFrame:
        return codec.load_table(transaction.get("items"), len(self.ids))

    def policy(self, transaction: Transaction | None = None) -> "Policy":
        """Return the policy of the pool as it is now."""
        # Imported late: telling a label should not wait for scikit-learn and Numba to load.
        from sk_activesearch.campaign.policy import Policy

        if transaction is None:
            with self.current() as transaction:
                return self.policy(transaction)
        if self._policy is None:
            artifacts = {
                name.removeprefix(_ARTIFACT): codec.load_arrays(transaction.get(name))
                for name in transaction.names(_ARTIFACT)
            }
            self._policy = Policy(self.settings, self.features(transaction), artifacts)
        return self._policy

    def replace_pool(
        self, version: int, policy: "Policy", contents: Contents, **settings: Any
    ) -> None:
        """Store a pool that was grown from the given version, whose items keep their numbers."""
        policy.rehearse()
        with self.current(write=True) as transaction:
            if self.ledger.pool_version != version:
                raise RuntimeError("Another process has just changed the pool. Try again.")
            _write_pool(transaction, policy, contents)
            transaction.put("settings", codec.dump_json(self.settings | settings))

    def change_settings(self, **settings: Any) -> None:
        with self.current(write=True) as transaction:
            transaction.put("settings", codec.dump_json(self.settings | settings))

    @property
    def remaining(self) -> int | None:
        """The queries left in the budget, the pending ones among them."""
        budget = self.settings["budget"]
        return None if budget is None else max(budget - len(self.ledger.labels_from("query")), 0)

    @property
    def stop_reason(self) -> str | None:
        ledger, goal = self.ledger, self.settings["goal"]
        if goal is not None and ledger.n_found >= goal:
            return "goal"
        if len(ledger.entries) + len(ledger.skipped) == ledger.n_items:
            return "pool"
        return "budget" if self.remaining == 0 else None

    @property
    def n_available(self) -> int:
        """The most items that can be asked for now, within the pool, the budget and the goal."""
        ledger, remaining = self.ledger, self.remaining
        if self.stop_reason:
            return 0
        n_open = ledger.n_items - len(ledger.entries) - len(ledger.pending) - len(ledger.skipped)
        if remaining is None:
            return n_open
        n_awaited = sum(not ledger.is_sampled(item) for item in ledger.pending)
        return max(min(n_open, remaining - n_awaited), 0)


def _write_pool(transaction: Transaction, policy: "Policy", contents: Contents) -> None:
    """Store a pool, in place of the one before and of all that was built from that."""
    for name in transaction.names(_ARTIFACT):
        transaction.delete(name)
    transaction.put("features", codec.dump_features(policy.X))
    transaction.put("ids", codec.dump_json(contents.ids))
    transaction.put("items", codec.dump_table(contents.items))
    write_new_artifacts(transaction, policy)
    transaction.append([Event(now(), "pool", len(contents.ids) - 1)])


def write_new_artifacts(transaction: Transaction, policy: "Policy") -> None:
    stored = transaction.names(_ARTIFACT)
    for name, arrays in list(policy.artifacts.items()):
        if _ARTIFACT + name not in stored:
            transaction.put(_ARTIFACT + name, codec.dump_arrays(arrays))
