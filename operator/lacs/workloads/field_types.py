"""Finds a value of the wrong type in a Job, a CronJob or another kind's metadata, by Kubernetes' own schema."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from kubernetes.client import models

from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest
from lacs.workloads.requests import read_quantity

_QUANTITIES = ("limits", "requests", "overhead", "sizeLimit", "divisor")
"""The schema calls these text, but they may be numbers too."""
_PLAIN = {
    "str": (str, "text. Put it in quotes"),
    "datetime": (str, "a time, such as 2030-01-31T08:00:00Z"),
    "int": (int, "a whole number, with no quotes"),
    "bool": (bool, "true or false, with no quotes"),
    "List": (list, "a list"),
}


def check_types(manifest: Manifest) -> None:
    """Raises LacsError naming the first such field. The API server would refuse the whole object for it."""
    built_in = manifest["apiVersion"] == "batch/v1"
    whole = manifest if built_in else {"metadata": manifest.get("metadata")}
    for problem in _problems(whole, f"V1{manifest['kind']}" if built_in else "V1Job", ""):
        raise LacsError("InvalidFile", problem)


def _problems(value: Any, schema: str, path: str) -> Iterator[str]:
    outer, _, inner = schema.removesuffix("]").replace("[str, ", "[").partition("[")
    python_type, wanted = _PLAIN.get(outer, (dict, "a mapping"))
    if value is None or outer == "object":
        return
    if outer == "quantity":
        if read_quantity(str(value)[:64].strip()) is None:
            yield f"{path[1:200]} must be a quantity, such as 500m or 2Gi."
    elif type(value) is not python_type:
        yield f"{path[1:200]} must be {wanted}."
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _problems(item, inner, f"{path}[{index}]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _problems(item, inner or _fields(outer).get(key, "object"), f"{path}.{key}")


@cache
def _fields(model_name: str) -> dict[str, str]:
    model = getattr(models, model_name)
    named = {model.attribute_map[name]: schema for name, schema in model.openapi_types.items()}
    return named | {key: re.sub(r"str(?=]|$)", "quantity", named[key]) for key in _QUANTITIES if key in named}
