"""The command ``sk-activesearch``. Commands import what they need, so that help is quick."""

import atexit
import gc

import click

from sk_activesearch import __version__
from sk_activesearch.cli import exchange, keys, replay, results, start
from sk_activesearch.cli.terminal import PlainErrorsGroup


@click.group(cls=PlainErrorsGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="sk-activesearch")
def main() -> None:
    """Find the rare targets in a pool, or estimate their share, with few labels."""
    # Most of a command's time goes to imports, whose objects the collector would scan in vain.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


for _command in (
    replay.demo,
    replay.simulate,
    start.init,
    exchange.next_items,
    exchange.tell,
    keys.label,
    results.status,
    results.export,
    results.report,
    exchange.audit,
    exchange.skip,
    exchange.release,
    exchange.retract,
    start.update,
):
    main.add_command(_command)
