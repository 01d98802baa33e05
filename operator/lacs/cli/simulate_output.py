"""What `lacs simulate` and `lacs assess` share in showing a result: the plot's file, and lists of notes."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from lacs.cli.extras import require_extra
from lacs.model.errors import LacsError

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def plot_path(_context: click.Context, _parameter: click.Parameter, path: Path | None) -> Path | None:
    if path:
        if path.suffix.lower() not in _PLOT_SUFFIXES or not path.parent.is_dir():
            raise click.BadParameter("give a .png, .svg or .pdf file in a folder that exists.")
        require_extra("plot")
    return path


@contextmanager
def writing_plot(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LacsError("CannotWrite", f"{path}: {error.strerror}. Give --plot a file that you can write.") from None


def print_list(title: str, items: Sequence[str]) -> None:
    width = min(shutil.get_terminal_size((120, 24)).columns, 120)
    if items:
        click.echo(f"\n{title}")
    for item in items:
        click.echo(textwrap.fill(item, width, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False))
