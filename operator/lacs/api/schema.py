"""Turns a model's JSON Schema into the structural schema that a CRD must have."""

from typing import Any

from lacs.api.base import ApiModel
from lacs.model.manifest import Manifest

_DROPPED = {"title", "$defs"}


def structural_schema(model: type[ApiModel], *, defaults: bool = True) -> Manifest:
    """Leave `defaults` out of a status, where the API server would fill in what the operator never said."""
    schema = model.model_json_schema()
    return _convert(schema, schema.get("$defs", {}), defaults)


def _convert(node: Manifest, definitions: Manifest, defaults: bool) -> Manifest:
    node = {key: value for key, value in _inline(node, definitions).items() if key not in _DROPPED}
    if not defaults or node.get("default") is None:
        node.pop("default", None)
    elif isinstance(node["default"], dict):
        node["default"] = {key: value for key, value in node["default"].items() if value is not None}
    if "description" in node:
        node["description"] = " ".join(node["description"].split())
    if "const" in node:
        node["enum"] = [node.pop("const")]
    for exclusive, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if exclusive in node:  # OpenAPI 3.0 has a flag where JSON Schema has a number.
            node[bound], node[exclusive] = node[exclusive], True
    if "properties" in node:
        node["properties"] = {name: _convert(p, definitions, defaults) for name, p in node["properties"].items()}
    if node.get("additionalProperties") is True:
        node["x-kubernetes-preserve-unknown-fields"] = node.pop("additionalProperties")
    elif node.get("additionalProperties") is False:
        del node["additionalProperties"]
    for key in node.keys() & {"items", "additionalProperties"}:
        node[key] = _convert(node[key], definitions, defaults)
    return node


def _inline(node: Manifest, definitions: Manifest) -> Manifest:
    """Without `$ref` or `X | None`. What a field says, such as its description, overrides what its type says."""
    own: dict[str, Any] = dict(node)
    if "$ref" in own:
        inner = definitions[own.pop("$ref").rpartition("/")[2]]
    elif "anyOf" in own:
        [inner] = (choice for choice in own.pop("anyOf") if choice != {"type": "null"})
    else:
        return own
    return _inline(inner, definitions) | own
