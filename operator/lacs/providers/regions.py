"""The cloud regions that lie on a grid with a free feed, going by the city that each cloud names."""

import re
from typing import NamedTuple

from lacs.model.manifest import Manifest, dig

REGION_LABEL = "topology.kubernetes.io/region"
ZONE_LABEL = "topology.kubernetes.io/zone"


class Grid(NamedTuple):
    name: str
    source: str
    terms: str
    settings: tuple[tuple[str, str], ...] = ()


def _country(name: str, code: str) -> Grid:
    terms = (
        "credit Energy-Charts.info. Its terms reportedly limit commercial use, so check them first. "
        "The endpoint is undocumented, and its figure is for the whole country."
    )
    return Grid(name, "energyCharts", terms, (("country", code),))


_UNKNOWN = "not known. The feed is public; check the grid operator's site before you rely on it."
# Each lists AWS, then Google Cloud, then Azure.
_REGIONS = {
    Grid("California (CAISO)", "caiso", "undocumented. These files feed CAISO's own site, and may change."): (
        "us-west-1 westus"
    ),
    Grid("Texas (ERCOT)", "ercot", f"{_UNKNOWN} It reportedly refuses requests from some countries."): (
        "us-south1 southcentralus usgovtexas"
    ),
    Grid("Ontario (IESO)", "ieso", _UNKNOWN): "northamerica-northeast2 canadacentral",
    Grid("Great Britain (NESO)", "neso", "CC BY 4.0. This is the national figure; set postcode for a regional one."): (
        "eu-west-2 europe-west2 uksouth ukwest"
    ),
    Grid("France (RTE)", "rte", "Licence Ouverte, with reportedly 50,000 calls a month."): (
        "eu-west-3 europe-west9 francecentral francesouth"
    ),
    Grid("eastern Denmark (Energinet)", "energinet", "reportedly CC BY 4.0.", (("priceArea", "DK2"),)): "denmarkeast",
    _country("Austria", "at"): "austriaeast",
    _country("Belgium", "be"): "europe-west1 belgiumcentral",
    _country("Finland", "fi"): "europe-north1 finlandcentral",
    _country("Germany", "de"): "eu-central-1 eusc-de-east-1 europe-west3 europe-west10 germanywestcentral germanynorth",
    _country("Greece", "gr"): "greececentral",
    _country("Ireland", "ie"): "eu-west-1 northeurope",
    _country("Italy", "it"): "eu-south-1 europe-west8 europe-west12 italynorth",
    _country("the Netherlands", "nl"): "europe-west4 westeurope",
    _country("Norway", "no"): "norwayeast norwaywest",
    _country("Poland", "pl"): "europe-central2 polandcentral",
    _country("Spain", "es"): "eu-south-2 europe-southwest1 spaincentral",
    _country("Sweden", "se"): "eu-north-1 europe-north2 swedencentral swedensouth",
    _country("Switzerland", "ch"): "eu-central-2 europe-west6 switzerlandnorth switzerlandwest",
}
GRID_OF = {region: grid for grid, regions in _REGIONS.items() for region in regions.split()}
FREE_FEEDS = (
    "California (caiso), Texas (ercot), New York (nyiso), Ontario (ieso), Great Britain (neso), France (rte), "
    "Denmark (energinet) and most of Europe (energyCharts)"
)
NOT_THE_NEIGHBOUR = {
    "us-west2": "The city of Los Angeles runs its own grid, outside CAISO.",
    "us-west1": "It is in Oregon, outside CAISO.",
    "us-west-2": "It is in Oregon, outside CAISO.",
    "ca-central-1": "It is in Quebec, not Ontario.",
}
"""For regions that are easily taken for one with a feed."""


def place_of(node: Manifest) -> str:
    """An AWS Local Zone, such as us-east-1-dfw-1a, carries the region's label but lies in another city."""
    region, zone = (str(dig(node, "metadata", "labels", key) or "") for key in (REGION_LABEL, ZONE_LABEL))
    return zone if re.fullmatch(rf"{re.escape(region)}-[a-z]{{2,}}[-0-9a-z]+", zone) else region
