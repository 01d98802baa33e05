"""What each model of GPU is rated at, from its name as a node's label or a batch system spells it."""

import re
from functools import lru_cache
from typing import NamedTuple


class Card(NamedTuple):
    watts: float
    slices: int = 7
    """How many compute slices MIG divides it into."""


UNKNOWN_CARD = Card(300)

# The first that matches counts. A name that does not give the form means the SXM module, which the clouds rent out.
_CARDS = {
    # From the list of the ML CO2 Impact project, https://github.com/mlco2/impact.
    "t4g?": Card(70),
    "l4": Card(72),
    "a10g?": Card(150),
    "p40|p100|v100s?-pcie": Card(250),
    "v100": Card(300),
    "a100-pcie-40gb|a100-pcie$": Card(250),
    "l40s|rtx-?3090": Card(350),
    "h100-nvl": Card(400),
    "(rtx-?)?a6000": Card(300),
    # The highest board power in NVIDIA's and AMD's specifications.
    "a100-(80gb-)?pcie": Card(300),
    "h100-pcie": Card(350),
    "h200-nvl": Card(600),
    "p4": Card(75),
    "a30": Card(165, 4),
    "a40|l40|mi100|mi210": Card(300),
    "rtx-?4090": Card(450),
    "rtx-pro-6000": Card(600, 4),
    "b200": Card(1000),
    "gb200": Card(1200),
    "mi250x?": Card(560),
    "mi300x": Card(750),
    # The SXM modules, in both sources.
    "a100": Card(400),
    "h100|h200": Card(700),
    # Instance types, by the card that AWS and Azure list for them.
    "^g4dn|^g5g": Card(70),
    "^g6|^gr6": Card(72),
    "^g5": Card(150),
    "^p3(dn)?": Card(300),
    "^g6e": Card(350),
    "^p4de?": Card(400),
    "^p5(e|en)?": Card(700),
}
_AZURE_PCIE = {"a100": "a100-80gb-pcie", "h100": "h100-nvl"}


@lru_cache(maxsize=256)
def card_named(name: str) -> Card | None:
    """Such as NVIDIA-A100-SXM4-40GB, nvidia-tesla-t4, g5.xlarge or Standard_NC24ads_A100_v4."""
    words = re.sub(r"[^a-z0-9]+", "-", name[:253].lower())
    if azure := re.match(r"standard-nc\w+-([ah]100)", words):
        words = _AZURE_PCIE[azure[1]]
    return next((card for model, card in _CARDS.items() if re.search(rf"\b({model})\b", words)), None)
