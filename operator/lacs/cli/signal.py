"""`lacs signal suggest`: the CarbonSignal for a cluster's grid."""

import asyncio
import textwrap
from collections import Counter

import click
import yaml

from lacs.cli.kubeconfig_options import context_option, kubeconfig_option
from lacs.cli.kubectl import connect
from lacs.model.errors import LacsError
from lacs.model.manifest import NODE, SIGNAL
from lacs.providers.regions import FREE_FEEDS, GRID_OF, NOT_THE_NEIGHBOUR, REGION_LABEL, Grid, place_of


@click.group()
def command() -> None:
    """Find the carbon signal for a cluster."""


@command.command(short_help="Print a free CarbonSignal for the cluster's grid.")
@click.option("--region", metavar="NAME", help="A region of AWS, Google Cloud or Azure. Default: that of the nodes.")
@context_option
@kubeconfig_option
def suggest(region: str | None, context: str | None, kubeconfig: str | None) -> None:
    """Print a CarbonSignal for the cluster's grid that needs no key, with its terms.

    It asks no provider and changes nothing. Pipe it to `kubectl apply -f -`.
    """
    regions = [region] if region is not None else asyncio.run(_regions_of_nodes(kubeconfig, context))
    grids = {name: GRID_OF.get(name.lower().replace(" ", "")) for name in regions}
    if len(set(grids.values())) > 1:
        raise LacsError(
            "SeveralGrids",
            f"The nodes are on several grids, in {', '.join(map(ascii, regions))}. Choose with --region, "
            "and give each signal its own name for jobs to put in signalRef.",
        )
    if (grid := grids[regions[0]]) is None:
        raise LacsError("NoFreeFeed", _choices(regions))
    click.echo(_manifest(regions[0], grid), nl=False)


async def _regions_of_nodes(kubeconfig: str | None, context: str | None) -> list[str]:
    """The one with most nodes comes first."""
    try:
        async with connect(None, context, kubeconfig, all_namespaces=True) as scope:
            nodes = await scope.list(NODE)
    except LacsError as error:
        raise LacsError(error.reason, f"Cannot list the nodes, so pass --region. {error.message}") from None
    places = Counter(filter(None, (place_of(node) for node in nodes)))
    if not places:
        raise LacsError("NoRegion", f"No node has the label {REGION_LABEL}. Pass --region, or choose a source. {_ANY}")
    return [place for place, _ in places.most_common()]


_ANY = (
    "electricityMaps and wattTime cover most grids, with an account. Without one, use a CSV file as a trace with "
    f"`repeat: yearly`, or your own series with prometheus. Free feeds exist for {FREE_FEEDS}."
)


def _choices(regions: list[str]) -> str:
    reason = NOT_THE_NEIGHBOUR.get(regions[0], "")
    names = " or ".join(ascii(name[:63]) for name in regions)
    return f"No free feed is known for the region {names}, and another grid's would mislead. {reason} {_ANY}"


def _manifest(region: str, grid: Grid) -> str:
    remarks = (
        f"{region} is on the grid of {grid.name}. This source needs no key.",
        f"Terms: {grid.terms}",
        "lacs is tested against stand-ins for this feed, and has never called it. Check that the signal turns Ready.",
        "With an account, electricityMaps is another choice, and wattTime gives marginal figures.",
    )
    comments = "".join(f"# {line}\n" for remark in remarks for line in textwrap.wrap(remark, 116))
    head = {"apiVersion": SIGNAL.api_version, "kind": SIGNAL.name, "metadata": {"name": "default"}}
    return comments + yaml.safe_dump(head | {"spec": {grid.source: dict(grid.settings)}}, sort_keys=False)
