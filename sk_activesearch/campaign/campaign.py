"""A live campaign: starting it, opening it, and changing its pool."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Self

import pandas as pd

from sk_activesearch._checks import check_choice, check_count
from sk_activesearch.campaign.desk import Desk
from sk_activesearch.campaign.inputs import Id, check_ids, check_items, is_missing
from sk_activesearch.campaign.state import Contents, State, write_pool, write_settings
from sk_activesearch.campaign.store import Store

Location = str | os.PathLike[str]


class Campaign(Desk):
    """A search or a survey whose labels arrive over time, saved as they come.

    Parameters
    ----------
    X : array, sparse matrix or DataFrame of numbers
        The features of the whole pool.
    path : str or Path, optional
        The file to create, which must not exist. By default the campaign is only in memory.
    ids : list of str or int, optional
        A distinct name for each row. By default its position, from 0.
    items : DataFrame, optional
        What a person needs to see of each row, such as a title. The model does not see it.
    kind : {"search", "survey"}, default="search"
        Find as many targets as possible, or estimate their proportion.
    estimator, strategy : optional
        By default those of :class:`ActiveSearch` or :class:`ActiveSurvey`. Only their parameters
        are stored, so they are this package's classes or scikit-learn's classifiers.
    budget : int, optional
        The number of queries. Lookahead is cut to what is left of it.
    goal : int, optional
        Stop once the campaign has found this many targets, not counting those told unasked.
    random_state : int, RandomState or Generator, optional
        Seeds the audits, and an estimator or a strategy that has no seed of its own.

    Examples
    --------
    >>> from sk_activesearch import Campaign
    >>> from sk_activesearch.datasets import make_toy
    >>> X, y = make_toy(random_state=0)
    >>> campaign = Campaign(X, budget=10, random_state=0)
    >>> batch = campaign.ask(3)
    >>> campaign.tell(batch, y[batch])
    3
    >>> campaign.run(lambda id_: y[id_]).status().stop_reason
    'budget'
    >>> len(campaign.history())
    10
    """

    def __init__(
        self,
        X: Any,
        path: Location | None = None,
        *,
        ids: Any = None,
        items: Any = None,
        kind: str = "search",
        estimator: Any = None,
        strategy: Any = None,
        budget: int | None = None,
        goal: int | None = None,
        random_state: Any = None,
    ) -> None:
        from sk_activesearch.campaign.policy import Policy, describe_policy

        if isinstance(X, str | os.PathLike):
            raise TypeError(
                "X must hold features. Use Campaign.open for a saved campaign, or "
                "Campaign.from_file for a pool in a file."
            )
        check_choice(kind, "kind", ("search", "survey"))
        _check_limits(budget, goal)
        store = Store(None if path is None else check_new(path))
        settings = describe_policy(kind, estimator, strategy, random_state)
        settings |= {"kind": kind, "budget": budget, "goal": goal}
        policy = Policy(settings, X, {})
        n_rows = policy.X.shape[0]
        contents = Contents(check_ids(ids, n_rows, []), check_items(items, n_rows))
        policy.rehearse()
        with store.creating() as transaction:
            write_settings(transaction, settings)
            write_pool(transaction, policy, contents)
        self._state = State(store)
        self._state.refresh()

    @classmethod
    def open(cls, path: Location) -> Self:
        """Open a saved campaign. Several processes may have it open, and none needs to close it."""
        campaign = cls.__new__(cls)
        campaign._state = State(Store(Path(path).resolve()))
        campaign._state.refresh()
        return campaign

    def set_limits(self, **limits: int | None) -> None:
        """Change ``budget``, ``goal`` or both. None lifts a limit."""
        _check_limits(**limits)
        with self._state.current(write=True) as transaction:
            write_settings(transaction, self._state.settings | limits)

    def add_items(self, X: Any, *, ids: Any = None, items: Any = None) -> list[Id]:
        """Add rows to the pool, build its neighbour graph again, and return the new ids."""
        from sk_activesearch.campaign.policy import Policy

        state = self._state
        with state.current() as transaction:
            version, old = state.ledger.pool_version, state.policy(transaction)
            old_ids, old_items = state.ids, state.items(transaction)
        policy = Policy(state.settings, old.extended(X), {})
        n_rows = policy.X.shape[0] - len(old_ids)
        new_ids = check_ids(ids, n_rows, old_ids)
        tables = [table.astype(object) for table in (old_items, check_items(items, n_rows))]
        contents = Contents(old_ids + new_ids, pd.concat(tables, ignore_index=True))
        state.replace_pool(version, policy, contents)
        return new_ids

    def run(
        self,
        oracle: Callable[[Any], Any],
        n_queries: int | None = None,
        *,
        batch_size: int = 1,
        progress: bool = False,
    ) -> Self:
        """Ask and tell until the budget, the goal or the pool ends the campaign.

        Parameters
        ----------
        oracle : callable
            Maps one id to its label, or to None to skip the item. Each label is saved at once.
            If it raises, the items that it has not labelled go back to the pool.
        n_queries : int, optional
            Stop after this many calls of ``oracle``.
        batch_size : int, default=1
            The number of items chosen before any of their labels is seen.
        progress : bool, default=False
            Show a progress bar.
        """
        from sk_activesearch.simulation.loop import run

        check_count(n_queries, "n_queries", optional=True)
        check_count(batch_size, "batch_size")
        turns = _Turns(self, n_queries)
        try:
            run(turns, lambda ids: map(oracle, ids), batch_size, progress=progress)
        finally:
            if unanswered := [id_ for id_ in self.pending if id_ in turns.batch]:
                self.release(unanswered)
        return self


class _Turns:
    """A campaign in the form that the shared loop drives, saving each label as it comes."""

    def __init__(self, campaign: Campaign, n_queries: int | None) -> None:
        self.campaign = campaign
        self.n_left = len(campaign.ids) if n_queries is None else n_queries
        self.batch: list[Id] = []

    @property
    def n_available(self) -> int:
        return min(self.n_left, self.campaign._state.n_available)

    def ask(self, n_instances: int) -> tuple[list[Id], None]:
        self.batch = self.campaign.ask(min(n_instances, self.n_left)) if self.n_left else []
        self.n_left -= len(self.batch)
        return self.batch, None

    def tell(self, ids: list[Id], labels: Iterable[Any]) -> None:
        for id_, label in zip(ids, labels, strict=True):
            if is_missing(label):
                self.campaign.skip(id_)
            else:
                self.campaign.tell([id_], [label])


def check_new(path: Location) -> Path:
    """Refuse a path before the pool is worked on, which can take minutes."""
    path = Path(path).resolve()
    if path.exists():
        raise FileExistsError(
            f"{path} exists, and was left as it is. Go on with that campaign (in Python, "
            "Campaign.open), or choose another name."
        )
    if not path.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {path.parent}. Create it first.")
    return path


def _check_limits(budget: int | None = None, goal: int | None = None) -> None:
    check_count(budget, "budget", optional=True)
    check_count(goal, "goal", optional=True)
