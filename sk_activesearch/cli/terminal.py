"""What reaches the terminal: users' text, warnings, errors and JSON."""

import json
import os
import re
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

# Control characters could move the cursor or retitle the window; bidi marks reorder a line.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: Any) -> str:
    """Show as escapes the characters that a terminal would obey, or could not encode."""
    shown = _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(text))
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)


def say(text: Any = "") -> None:
    click.echo(printable(text))


def note(text: Any) -> None:
    """Print to standard error, which a script that reads the output does not see."""
    from tqdm import tqdm

    with tqdm.external_write_mode(file=sys.stderr):
        click.echo(printable(text), err=True)


def say_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shows_progress() -> bool:
    return sys.stderr.isatty()


@contextmanager
def working(task: str) -> Iterator[None]:
    """Show a running clock for a step whose length is not known, once it has taken two seconds."""
    from tqdm import tqdm

    done = threading.Event()
    form = task + "... {elapsed}"
    with tqdm(bar_format=form, delay=2, leave=False, disable=not shows_progress()) as bar:

        def tick() -> None:
            while not done.wait(0.5):
                bar.update()

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield
        finally:
            done.set()
            clock.join()


class PlainErrorsGroup(click.Group):
    """Commands whose errors and warnings are a line of text, not a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: note(f"Warning: {message}")
            try:
                return super().invoke(ctx)
            except (click.Abort, click.exceptions.Exit, BrokenPipeError):
                raise
            except (ValueError, OSError, ImportError, RuntimeError, MemoryError) as error:
                if os.environ.get("SK_ACTIVESEARCH_TRACEBACK"):
                    raise
                raise click.ClickException(printable(error) or repr(error)) from error
