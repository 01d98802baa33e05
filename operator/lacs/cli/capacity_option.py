"""The --capacity flag of `lacs simulate` and `lacs assess`."""

import re

import click

from lacs.api.pool import QUANTITY, RESOURCE, PoolSpec


def _limit(_context: click.Context, _parameter: click.Parameter, texts: tuple[str, ...]) -> dict[str, float]:
    if [text.strip().lower() for text in texts] == ["none"]:
        return {}
    limit: dict[str, float] = {}
    for part in (part.strip() for text in texts for part in text.split(",")):
        name, _, amount = (each.strip() for each in part.partition("="))
        name = name.removeprefix("requests.")
        if not re.fullmatch(RESOURCE, name) or name.startswith("limits.") or not re.fullmatch(QUANTITY, amount):
            raise click.BadParameter(
                f"give RESOURCE=AMOUNT, as in pods=32, cpu=64, memory=256Gi or nvidia.com/gpu=8, not {part[:60]!r}."
            )
        if name in limit:
            raise click.BadParameter(f"{name} is given twice. Keep one.")
        limit |= PoolSpec(limits={name: amount}).amounts
        if not limit[name]:
            raise click.BadParameter(f"nothing can run with no {name}. Give an amount above 0.")
    return limit


capacity_option = click.option(
    "--capacity",
    metavar="LIMIT",
    multiple=True,
    callback=_limit,
    help="A limit that all the runs share, such as pods=32 or cpu=64,memory=256Gi, or none.",
)
