import re

import pytest

from lacs.api.crds import definitions

CRDS = {crd["spec"]["names"]["kind"]: crd["spec"]["versions"][0] for crd in definitions()}
SHOWN_AS = {"object": "string"}
"""kubectl prints a map as JSON."""


def fields(kind):
    def walk(path, schema):
        yield path, schema
        for name, child in schema.get("properties", {}).items():
            yield from walk(f"{path}.{name}", child)
        for key in schema.keys() & {"items", "additionalProperties"}:
            yield from walk(f"{path}[]", schema[key])

    root = CRDS[kind]["schema"]["openAPIV3Schema"]["properties"]
    return dict(field for part in root.keys() & {"spec", "status"} for field in walk(f".{part}", root[part]))


@pytest.mark.parametrize("kind", CRDS)
def test_every_field_is_described(kind):
    assert [path for path, schema in fields(kind).items() if path[-1] != "]" and "description" not in schema] == []


@pytest.mark.parametrize("kind", CRDS)
def test_every_string_list_and_map_has_a_maximum_length(kind):
    unbounded = [
        path
        for path, schema in fields(kind).items()
        if (schema.get("type") in ("string", "array") or "additionalProperties" in schema)
        and not schema.keys() & {"maxLength", "enum", "maxItems", "maxProperties"}
    ]
    assert unbounded == []


@pytest.mark.parametrize("kind", CRDS)
def test_no_bound_is_a_fraction_which_the_api_server_would_truncate(kind):
    bounds = {path: (schema.get("minimum", 0), schema.get("maximum", 0)) for path, schema in fields(kind).items()}
    assert [path for path, (least, most) in bounds.items() if least % 1 or most % 1] == []


@pytest.mark.parametrize("kind", CRDS)
def test_every_column_shows_a_field_of_its_type(kind):
    types = {path: SHOWN_AS.get(it.get("type"), it.get("type")) for path, it in fields(kind).items()} | {
        ".metadata.creationTimestamp": "date"
    }
    columns = {
        re.sub(r"\[\?.*\]", "[]", column["jsonPath"]): column["type"]
        for column in CRDS[kind]["additionalPrinterColumns"]
    }
    assert columns == {path: types.get(path) for path in columns}
