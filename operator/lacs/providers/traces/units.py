"""Units of carbon intensity, as people write them."""

import re
import unicodedata

_GRAMS = {"g": 1.0, "kg": 1e3, "lb": 453.59237, "t": 1e6}
_KWH = {"kWh": 1.0, "MWh": 1e3, "GWh": 1e6}
_MASS = r"(?P<kg>kg|kilograms?)|(?P<g>g|gr|grams?)|(?P<lb>lbs?|pounds?)|(?P<t>t|mt|tonnes?|(?<=metric )tons?)"
# A code page that lacks the subscript 2 leaves a question mark, or mojibake, in its place.
_GAS = r"(?:of )?co[^ a-z]{0,4} ?(?:eq?|equivalents?)?"
_UNIT = re.compile(rf"(?<![a-z])(?:{_MASS}) ?(?:{_GAS})? ?(?:per|/)? ?(?P<energy>[kmg]) ?w ?h")


def unit_in(text: str) -> str | None:
    """The unit that `text` names, in the form `lb/MWh`."""
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:2000]).replace("â", "?"))
    match = _UNIT.search(re.sub(r"[\s_.()\[\]-]+", " ", spaced.lower()))
    if not match:
        return None
    mass = next(mass for mass in _GRAMS if match[mass])
    return f"{mass}/{next(energy for energy in _KWH if energy[0].lower() == match['energy'])}"


def g_per_kwh(unit: str) -> float:
    mass, energy = unit.split("/")
    return _GRAMS[mass] / _KWH[energy]
