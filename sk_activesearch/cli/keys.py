"""Labelling at the keyboard, one key an item."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sk_activesearch.cli import options
from sk_activesearch.cli.results import why_no_more
from sk_activesearch.cli.sheets import say_item, shown_items
from sk_activesearch.cli.terminal import plural, say

if TYPE_CHECKING:
    from sk_activesearch.campaign import Campaign

_KEYS = {"y": "yes", "1": "yes", "n": "no", "0": "no", "s": "skip", "u": "undo", "q": "quit"}


@click.command()
@options.campaign_option
@click.option("--pending", is_flag=True, help="Go through the pending items, such as an audit's.")
def label(path: Path, pending: bool) -> None:
    """Show one item at a time, and take its label from one key.

    y or 1 is a target, n or 0 is not; s skips, u undoes and q quits. Each key is saved at once.
    """
    sitting = _Sitting(options.open_campaign(path), pending)
    try:
        while sitting.take_turn():
            pass
    except (KeyboardInterrupt, EOFError):
        say()
    finally:
        sitting.put_back()
    say(f"Saved {sitting.tally()}.")


class _Sitting:
    """One person's turns at the keyboard."""

    def __init__(self, campaign: "Campaign", only_pending: bool) -> None:
        self.campaign, self.only_pending = campaign, only_pending
        self.items = shown_items(campaign)
        self.answers: list[tuple[Any, str]] = []
        self.queue: list[Any] = []  # The last one is on the screen.

    def take_turn(self) -> bool:
        """Show an item, act on a key, and return whether to go on."""
        if not self.queue:
            self.queue = self.campaign.pending[:1] if self.only_pending else self.campaign.ask()
        if self.queue:
            self._show(self.queue[-1])
            action = _read_action("Target? [y]es [n]o [s]kip [u]ndo [q]uit: ", set(_KEYS.values()))
        else:
            say("\n" + ("Nothing is pending." if self.only_pending else why_no_more(self.campaign)))
            action = _read_action("[u]ndo [q]uit: ", {"undo", "quit"}) if self.answers else "quit"
        if action == "undo":
            self._undo()
        elif action != "quit":
            self._answer(action)
        return action != "quit"

    def put_back(self) -> None:
        """Release the items that this sitting asked for and did not answer."""
        unanswered = [id_ for id_ in self.campaign.pending if id_ in self.queue]
        if unanswered and not self.only_pending:
            self.campaign.release(unanswered)

    def tally(self) -> str:
        actions = [action for _, action in self.answers]
        n_labels = len(actions) - actions.count("skip")
        return f"{plural(n_labels, 'label')}, with {plural(actions.count('yes'), 'target')}"

    def _show(self, id_: Any) -> None:
        if id_ not in self.items.index:
            self.items = shown_items(self.campaign)
        say(f"\n--- Item {id_} --- so far {self.tally()} ---")
        say_item(self.items.loc[id_])

    def _answer(self, action: str) -> None:
        id_ = self.queue[-1]
        try:
            if action == "skip":
                self.campaign.skip(id_)
            else:
                self.campaign.tell(id_, action == "yes")
            self.answers.append((id_, action))
        except ValueError as error:  # Another person has labelled it meanwhile.
            say(error)
        self.queue.pop()

    def _undo(self) -> None:
        if not self.answers:
            say("There is nothing to undo in this sitting. For an earlier label, use 'retract'.")
            return
        id_, _ = self.answers.pop()
        # The item on the screen was chosen in the light of the label that is taken back.
        self.put_back()
        self.campaign.retract(id_)
        self.queue = [id_]


def _read_action(prompt: str, allowed: set[str]) -> str:
    click.echo(prompt, nl=False)
    while True:
        try:
            key = click.getchar()
        except OSError as error:
            say()
            raise click.ClickException(
                "'label' needs a terminal. Use 'next' and 'tell'."
            ) from error
        action = _KEYS.get(key.lower()) if key else "quit"
        if action in allowed:
            say(action)
            return action
