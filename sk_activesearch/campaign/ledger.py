"""The events of a campaign, and the state that follows from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple


class Event(NamedTuple):
    """One line of the log. ``action`` is one of those that :meth:`Ledger.apply` knows."""

    time: str
    action: str
    item: int | None = None
    label: int | None = None
    score: float | None = None


class Entry(NamedTuple):
    """An item's label, and how the item came to be labelled."""

    label: int
    origin: str  # "query", "audit", "random" or "handpicked"
    time: str


@dataclass
class Audit:
    """A random sample of the items that had no label when it was drawn."""

    n_items: int
    labelled_before: frozenset[int]
    sample: set[int] = field(default_factory=set)

    @property
    def n_rest(self) -> int:
        return self.n_items - len(self.labelled_before)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def label_events(labels: dict[int, int], random_sample: bool) -> list[Event]:
    time, action = now(), "random label" if random_sample else "label"
    return [Event(time, action, item, label) for item, label in labels.items()]


class Ledger:
    """What a log amounts to, in terms of item numbers.

    Attributes
    ----------
    entries : dict
        The labelled items, earliest first. A correction keeps an item's place.
    pending : dict
        The items that await a label, as keys, in the order in which they were offered.
    offers : dict
        For each item that was ever offered, its latest ``"ask"`` or ``"sample"`` event.
    pool_version : int
        Counts the changes to the pool.
    """

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.entries: dict[int, Entry] = {}
        self.pending: dict[int, None] = {}
        self.skipped: set[int] = set()
        self.offers: dict[int, Event] = {}
        self.audits: list[Audit] = []
        self.n_items = self.pool_version = 0

    def extend(self, events: Iterable[Event]) -> None:
        for event in events:
            self.apply(event)
            self.events.append(event)

    def apply(self, event: Event) -> None:
        item, label = event.item or 0, event.label or 0
        match event.action:
            case "pool":  # Its item is the last of the pool.
                self.n_items, self.pool_version = item + 1, self.pool_version + 1
            case "audit":
                self.audits.append(Audit(self.n_items, frozenset(self.entries)))
            case "ask" | "sample":
                self._set_waiting(item, pending=True)
                self.offers[item] = event
                if event.action == "sample":
                    self.audits[-1].sample.add(item)
            case "label" | "random label":
                self._set_waiting(item)
                self.entries[item] = Entry(label, self._origin(item, event.action), event.time)
            case "correct":
                self.entries[item] = self.entries[item]._replace(label=label)
            case "retract":
                self.entries.pop(item, None)
                self._set_waiting(item, pending=item in self.offers)
            case "skip":
                self._set_waiting(item, skipped=True)
            case "release":
                self._set_waiting(item)

    def is_sampled(self, item: int) -> bool:
        return item in self.offers and self.offers[item].action == "sample"

    def is_open(self, item: int) -> bool:
        return not (item in self.entries or item in self.pending or item in self.skipped)

    def labels_from(self, *origins: str) -> list[int]:
        return [entry.label for entry in self.entries.values() if entry.origin in origins]

    @property
    def n_found(self) -> int:
        """The targets among the items that the campaign offered."""
        return sum(self.labels_from("query", "audit"))

    def _origin(self, item: int, action: str) -> str:
        if item in self.offers:
            return "audit" if self.is_sampled(item) else "query"
        return "random" if action == "random label" else "handpicked"

    def _set_waiting(self, item: int, *, pending: bool = False, skipped: bool = False) -> None:
        self.pending.pop(item, None)
        self.skipped.discard(item)
        if pending:
            self.pending[item] = None
        if skipped:
            self.skipped.add(item)
