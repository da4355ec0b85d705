"""A campaign in the form that the shared loop drives."""

from collections.abc import Iterable
from typing import Any

from sk_activesearch.campaign.desk import Desk
from sk_activesearch.campaign.inputs import Id, is_missing


class Turns:
    """Ask a campaign for at most ``n_left`` items, and save each label as it comes."""

    def __init__(self, campaign: Desk, n_left: int, n_expected: int) -> None:
        self.campaign, self.n_left = campaign, n_left
        # Only the length of the progress bar: skipped items cost no budget, and run past it.
        self.n_available = min(n_left, n_expected)
        self._batch: list[Id] = []

    def ask(self, n_instances: int) -> tuple[list[Id], None]:
        size = min(n_instances, self.n_left)
        self._batch = self.campaign.ask(size) if size else []
        self.n_left -= len(self._batch)
        return self._batch, None

    def tell(self, ids: list[Id], labels: Iterable[Any]) -> None:
        for id_, label in zip(ids, labels, strict=True):
            if is_missing(label):
                self.campaign.skip(id_)
            else:
                self.campaign.tell([id_], [label])

    def release_unanswered(self) -> None:
        if unanswered := [id_ for id_ in self.campaign.pending if id_ in self._batch]:
            self.campaign.release(unanswered)
