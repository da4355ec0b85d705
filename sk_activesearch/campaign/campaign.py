"""A live campaign: starting it, opening it, and changing its pool."""

import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

import pandas as pd

from sk_activesearch._checks import check_choice, check_count
from sk_activesearch.campaign.desk import Desk
from sk_activesearch.campaign.inputs import Id, check_ids, check_items
from sk_activesearch.campaign.ledger import label_events
from sk_activesearch.campaign.source import keep_order, metric_of, new_labels, read_source
from sk_activesearch.campaign.state import Contents, State
from sk_activesearch.campaign.store import Store
from sk_activesearch.campaign.turns import Turns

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
        if isinstance(X, str | os.PathLike):
            raise TypeError(
                "X must hold features. Use Campaign.open for a saved campaign, or "
                "Campaign.from_file for a pool in a file."
            )
        settings = _settings(kind, estimator, strategy, budget, goal, random_state)
        self._state = State.create(_check_new(path), settings, X, ids, items)

    @classmethod
    def from_file(
        cls,
        pool_file: Location,
        path: Location | None = None,
        *,
        kind: str = "search",
        estimator: Any = None,
        strategy: Any = None,
        budget: int | None = None,
        goal: int | None = None,
        random_state: Any = None,
        random_sample: bool = False,
        **read_options: Any,
    ) -> Self:
        """Start a campaign on a table, an array or an edge list, with any labels that it has.

        ``read_options``, such as ``label_column`` or ``text``, go to
        :func:`sk_activesearch.io.read_pool`, and ``random_sample`` is as in :meth:`tell`.
        :attr:`source` says which columns were used.
        """
        path = _check_new(path)
        pool, source = read_source(Path(pool_file), read_options, path)
        settings = _settings(kind, estimator, strategy, budget, goal, random_state, metric_of(pool))
        settings["source"] = asdict(source)
        known = {item: label for item, label in enumerate(pool.labels.tolist()) if label >= 0}
        events = label_events(known, random_sample)
        campaign = cls.__new__(cls)
        campaign._state = State.create(path, settings, pool.X, pool.ids, pool.items, events)
        return campaign

    @classmethod
    def open(cls, path: Location, *, check_pool: bool = True) -> Self:
        """Open a saved campaign. Several processes may have it open, and none needs to close it.

        Raises
        ------
        CampaignFileError
            If the file is damaged or too new or, with ``check_pool``, its pool file has changed.
        """
        campaign = cls.__new__(cls)
        campaign._state = State(Store(Path(path).resolve()))
        if check_pool and (source := campaign.source):
            source.check(campaign.path)
        return campaign

    def set_limits(self, **limits: int | None) -> None:
        """Change ``budget``, ``goal`` or both. None lifts a limit."""
        _check_limits(**limits)
        self._state.change_settings(**limits)

    def add_items(self, X: Any, *, ids: Any = None, items: Any = None) -> list[Id]:
        """Add rows to the pool, build its neighbour graph again, and return the new ids."""
        from sk_activesearch.campaign.policy import Policy

        if self.source:
            raise ValueError(
                "This pool's features are made from its file. Add the rows there, and call "
                "reread_pool()."
            )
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

    def reread_pool(self) -> list[Id]:
        """Take in the pool file's new rows, edits and labels, and return the ids that are new."""
        from sk_activesearch.campaign.policy import Policy

        if (source := self.source) is None:
            raise ValueError("This campaign has no pool file. Use add_items to add to its pool.")
        state = self._state
        version, ids = state.ledger.pool_version, state.ids
        pool, source = source.reread(self.path)
        rows = keep_order(pool, ids, self.items, self.X)
        contents = Contents([pool.ids[row] for row in rows], pool.items.iloc[rows])
        policy = Policy(state.settings, pool.X[rows], {})
        state.replace_pool(version, policy, contents, source=asdict(source))
        self.tell(new_labels(pool, self.history()))
        return contents.ids[len(ids) :]

    def detach_pool(self) -> None:
        """Go on with the stored pool, and take no further notice of its file."""
        self._state.change_settings(source=None)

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
        n_items = self._state.refresh().n_items
        turns = Turns(self, n_queries or n_items, self._state.n_available)
        try:
            run(turns, lambda ids: map(oracle, ids), batch_size, progress=progress)
        finally:
            turns.release_unanswered()
        return self


def _settings(
    kind: str,
    estimator: Any,
    strategy: Any,
    budget: int | None,
    goal: int | None,
    random_state: Any,
    metric: str | None = None,
) -> dict[str, Any]:
    from sk_activesearch.campaign.policy import describe_policy

    check_choice(kind, "kind", ("search", "survey"))
    _check_limits(budget, goal)
    policy = describe_policy(kind, estimator, strategy, random_state, metric)
    return {"kind": kind, "budget": budget, "goal": goal, "source": None, **policy}


def _check_new(path: Location | None) -> Path | None:
    """Refuse a path before the pool is worked on, which can take minutes."""
    if path is None:
        return None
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
