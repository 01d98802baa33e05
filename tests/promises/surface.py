"""All that a user can write against, one fact to a line."""

import inspect
import json

import click

from lacs.algorithm.lacs import Lacs
from lacs.algorithm.profile import Profile
from lacs.algorithm.ratios import Prices, alpha
from lacs.api.crds import definitions
from lacs.ledger.report.formats import JOB_COLUMNS
from lacs.metrics import names
from lacs.wait import may_start
from tests.support.chart import CHART, alerts
from tools.reference import commands


def surface():
    return {*_fields(), *_values(), *_metrics(), *_flags(), *_functions()}


def _schema(path, schema):
    if "type" in schema:
        yield f"{path} {schema['type']}"
    yield from (f"{path} may be {choice}" for choice in schema.get("enum", ()))
    for name, part in schema.get("properties", {}).items():
        yield from _schema(f"{path}.{name}", part)
    if "items" in schema:
        yield from _schema(f"{path}[]", schema["items"])


def _fields():
    for crd in definitions():
        kind = crd["spec"]["names"]
        yield from (f"resource {kind['kind']} {name}" for name in (kind["plural"], *kind["shortNames"]))
        for version in crd["spec"]["versions"]:
            yield from _schema(f"field {version['name']} {kind['kind']}", version["schema"]["openAPIV3Schema"])


def _values():
    return _schema("chart values", json.loads((CHART / "values.schema.json").read_text()))


def _metrics():
    for metric in names.ALL:
        yield f"metric {metric.name} {metric.type}"
        yield from (f"metric {metric.name} label {label}" for label in metric.labels)
    yield from (f"alert {name}" for name in alerts())
    yield from (f"dashboard {json.loads(path.read_text())['uid']}" for path in CHART.glob("files/dashboards/*.json"))


def _flags():
    for context in commands():
        yield f"command {context.command_path}"
        for option in context.command.params:
            if isinstance(option, click.Option) and not option.hidden:
                for flag in (*option.opts, *option.secondary_opts):
                    yield f"flag {context.command_path} {flag}"
                    choices = getattr(option.type, "choices", ())
                    yield from (f"flag {context.command_path} {flag} may be {choice}" for choice in choices)
    yield from (f"report column {number} {name}" for number, name in enumerate(JOB_COLUMNS, 1))


def _functions():
    """Those that the manual shows."""
    for member in (Lacs.of, Lacs.step, Profile.quadratic, Prices, alpha, may_start):
        path = f"function {member.__module__}.{member.__qualname__}"
        yield path
        for number, parameter in enumerate(inspect.signature(member).parameters, 1):
            yield f"{path} argument {number} {parameter}"
