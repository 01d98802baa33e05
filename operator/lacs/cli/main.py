"""The `lacs` command: finds the subcommand, and turns a user's mistake into one line and exit code 2."""

import atexit
import gc
import importlib
import importlib.util
import json
import os
import sys
from pathlib import Path

import click

from lacs.model.errors import LacsError

# Each is the `command` of the module of that name, imported on use so that the operator loads no solver or plotting.
COMMANDS = (
    "assess",
    "demo",
    "sandbox",
    "simulate",
    "trace",
    "signal",
    "study",
    "run",
    "explain",
    "plan",
    "start",
    "extend",
    "pause",
    "resume",
    "wait",
    "report",
    "release",
    "watchdog",
)
HELP_FILE = Path(__file__).with_name("help.json")
"""The help of each command, from `make generate`. Showing it then needs none of the command's libraries."""
_HELP_FLAGS = ["-h", "--help"]


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        asks_for_help = not ctx.resilient_parsing and (not args or args[-1] in _HELP_FLAGS)
        if asks_for_help and (text := json.loads(HELP_FILE.read_bytes()).get(" ".join(args[:-1]))):
            click.echo("\n".join(text).replace("lacs", ctx.command_path, 1))
            ctx.exit()
        return super().parse_args(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"lacs.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": _HELP_FLAGS})
@click.version_option(package_name="lacs-operator", prog_name="lacs")
def lacs() -> None:
    """Run batch jobs when the grid is clean, and finish them on time."""


def main() -> None:
    if sys.argv[1:2] != ["run"]:
        _start_quickly()
    try:
        sys.exit(lacs.main(standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "lacs"
        _refuse(f"{error.format_message()} See '{path} --help'.")
    except click.ClickException as error:
        _refuse(error.format_message())
    except LacsError as error:
        _refuse(error.message)
    except click.Abort:
        sys.exit(130)


def _start_quickly() -> None:
    """Most of a command's time would go on what libraries do as they load. The operator has needs of its own."""
    if "numpy" in sys.modules:
        return  # Another program has called `main`.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its threads spin as they start, and our arrays are small.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # We use only `kubernetes.aio`. The package around it would load a second client, with requests and oauthlib.
    if spec := importlib.util.find_spec("kubernetes"):
        sys.modules.setdefault(spec.name, importlib.util.module_from_spec(spec))


def _refuse(message: str) -> None:
    click.echo(f"lacs: {' '.join(message.split())}", err=True)
    sys.exit(2)
