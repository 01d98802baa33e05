"""Stores the help of every command, for `lacs` to show without loading the command."""

import json
from collections.abc import Iterator

import click

from lacs.cli.main import lacs

_WIDTH = 78
"""As click has it on a terminal of 80 columns or more."""


def _pages(context: click.Context) -> Iterator[tuple[str, list[str]]]:
    yield context.command_path.partition(" ")[2], context.get_help().splitlines()
    if isinstance(group := context.command, click.Group):
        for name in group.list_commands(context):
            if command := group.get_command(context, name):
                yield from _pages(click.Context(command, context, name, **command.context_settings))


def files() -> dict[str, str]:
    pages = _pages(click.Context(lacs, info_name="lacs", terminal_width=_WIDTH, **lacs.context_settings))
    return {"operator/lacs/cli/help.json": json.dumps(dict(pages), indent=1) + "\n"}
