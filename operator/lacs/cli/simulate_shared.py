"""What `lacs simulate` and `lacs assess` share: checks on their flags, the plot's file, and lists of notes."""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click
from click.core import ParameterSource

from lacs.api.durations import is_duration, parse_duration
from lacs.cli.extras import require_extra
from lacs.model.errors import LacsError
from lacs.model.times import DAY

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def refuse_clashing_flags(groups: Sequence[Sequence[str]]) -> None:
    """Of each group of parameters, at most one may be given."""
    context = click.get_current_context()
    flags = {parameter.name: parameter.opts[0] for parameter in context.command.params}
    for names in groups:
        given = [flags[name] for name in names if context.get_parameter_source(name) is ParameterSource.COMMANDLINE]
        if len(given) > 1:
            raise click.UsageError(f"Give {given[0]} or {given[1]}, not both.")


def run_length(_context: click.Context, _parameter: click.Parameter, text: str | None) -> float | None:
    if text is not None and not (is_duration(text) and 1 <= parse_duration(text) <= 31 * DAY):
        raise click.BadParameter("give a duration from 1s to 31d, such as 90m.")
    return None if text is None else parse_duration(text)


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


def wrapped(text: str, first: str = "") -> str:
    width, indent = min(shutil.get_terminal_size((120, 24)).columns, 120), " " * len(first)
    return textwrap.fill(
        text, width, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def print_list(title: str, items: Sequence[str]) -> None:
    if items:
        click.echo("\n".join(["", wrapped(title), *(wrapped(item, "- ") for item in items)]))
