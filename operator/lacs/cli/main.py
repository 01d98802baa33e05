"""The `lacs` command: finds the subcommand, and turns a user's mistake into one line and exit code 2."""

import importlib
import sys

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


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"lacs.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="lacs-operator", prog_name="lacs")
def lacs() -> None:
    """Run batch jobs when the grid is clean, and finish them on time."""


def main() -> None:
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


def _refuse(message: str) -> None:
    click.echo(f"lacs: {' '.join(message.split())}", err=True)
    sys.exit(2)
