"""Shows on standard error how far long work has come."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click
from rich.console import Console
from rich.progress import Progress

_SECONDS_BETWEEN_LINES = 10
_SECONDS_BETWEEN_BARS = 0.1


@contextmanager
def progress(title: str, total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function to call with each amount done. A terminal gets a bar, and a log gets a line now and then."""
    console = Console(stderr=True)
    if console.is_interactive:
        # No thread redraws it, since the work may fork.
        with Progress(console=console, transient=True, auto_refresh=False) as bar:
            task = bar.add_task(title, total=total)
            yield _every(_SECONDS_BETWEEN_BARS, lambda done: bar.update(task, completed=done, refresh=True))
    else:
        yield _every(_SECONDS_BETWEEN_LINES, lambda done: click.echo(f"{title}: {done:,} of {total:,}", err=True))


def _every(seconds: float, show: Callable[[int], None]) -> Callable[[int], None]:
    done, shown = 0, time.monotonic()

    def advance(amount: int) -> None:
        nonlocal done, shown
        done += amount
        if time.monotonic() - shown >= seconds:
            shown = time.monotonic()
            show(done)

    return advance
