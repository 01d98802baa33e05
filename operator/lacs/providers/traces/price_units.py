"""Units of price, as people write them."""

import re
import unicodedata
from typing import NamedTuple

_KWH = {"k": 1.0, "m": 1e3}
_SIGNS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "p": "GBP", "pence": "GBP", "₹": "INR"}
_HUNDREDTHS = ("p", "pence", "c", "ct", "cent", "cents", "¢", "øre", "öre")
_CODES = "aud|brl|cad|chf|cny|czk|dkk|eur|gbp|huf|inr|jpy|krw|mxn|nok|nzd|pln|ron|sek|sgd|usd|zar"
"""A header in lower case could hold any word of three letters, so only these count there."""
_MONEY = "|".join(
    [*sorted({*_SIGNS, *_HUNDREDTHS}, key=len, reverse=True), r"\$", _CODES, "(?-i:[A-Z]{3})(?= ?/|.per)"]
)
_UNIT = re.compile(rf"(?:(?<![a-z])(?P<money>{_MONEY}) ?(?:/|per)?|/|per) ?(?P<energy>[km]) ?w ?h(?![a-z])", re.I)
_CODE = re.compile(rf"(?<![a-z])(?:{_CODES})(?![a-z])", re.I)


class PriceUnit(NamedTuple):
    currency: str
    """Empty where the text leaves it open."""
    per_kwh: float
    """What a 1 in this unit is, in the currency for each kWh."""


def price_unit_in(text: str, currency: str = "") -> PriceUnit | None:
    """The unit in a text such as `EUR/MWh` or `p/kWh`. `currency` settles whose dollars or cents are meant."""
    spaced = re.sub(r"[\s_.()\[\]-]+", " ", unicodedata.normalize("NFKC", text[:2000]))
    if not (match := _UNIT.search(spaced)):
        return None
    money = (match["money"] or "").lower()
    if money in _SIGNS:
        currency = _SIGNS[money]
    elif len(money) == 3 and money not in _HUNDREDTHS:
        currency = money.upper()
    elif code := _CODE.search(spaced):
        currency = code[0].upper()
    elif money == "$":
        currency = currency or "USD"
    return PriceUnit(currency, (0.01 if money in _HUNDREDTHS else 1.0) / _KWH[match["energy"].lower()])
