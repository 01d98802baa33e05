"""What every resource is made of: the base model, common field types and conditions."""

import ast
import inspect
import json
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.alias_generators import to_camel
from pydantic_core import ErrorDetails

from lacs.api.rules import Rule
from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest

INVALID_SPEC = "InvalidSpec"
_LABEL = "[a-z0-9]([-a-z0-9]*[a-z0-9])?"
_PLAINER = {
    "missing": "is required; add it",
    "extra_forbidden": "is not a known field; check its spelling and indentation",
    "int_type": "must be a whole number, without quotes",
    "float_type": "must be a number, without quotes",
    "model_type": "must be a mapping of fields; check its indentation",
    "string_type": "must be text; give a duration its unit, as in 8h, and put other values in quotes",
}

NAME_PATTERN = f"^{_LABEL}([.]{_LABEL})*$"
Name = Annotated[str, Field(max_length=253, pattern=NAME_PATTERN)]
"""The name of a Kubernetes object."""
Time = Annotated[str, Field(max_length=40, json_schema_extra={"format": "date-time"})]
"""RFC 3339 text that the operator wrote; see `lacs.model.times`."""
Word = Annotated[str, Field(max_length=64)]
Sentence = Annotated[str, Field(max_length=2048)]


def _add_descriptions_and_rules(schema: dict[str, Any], model: type["ApiModel"]) -> None:
    """pydantic's `use_attribute_docstrings` would parse each model's source at every start, and not only for a CRD."""
    for each in reversed(model.__mro__[: model.__mro__.index(ApiModel)]):
        for pair in pairwise(ast.iter_child_nodes(ast.parse(inspect.getsource(each)).body[0])):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    if field := model.model_fields.get(name):
                        schema["properties"][field.alias]["description"] = field.description or text
    for rule in model.rules:
        rule.add_to(schema)


class ApiModel(BaseModel):
    """Attributes are snake_case and JSON is camelCase. An attribute's docstring is what `kubectl explain` shows."""

    model_config = ConfigDict(
        alias_generator=to_camel,
        validate_by_name=True,
        serialize_by_alias=True,
        defer_build=True,
        allow_inf_nan=False,
        frozen=True,
        cache_strings="keys",
        json_schema_extra=_add_descriptions_and_rules,
    )

    rules: ClassVar[tuple[Rule, ...]] = ()

    @model_validator(mode="after")
    def _enforce_rules(self) -> Self:
        for rule in self.rules:
            rule.enforce(self)
        return self

    @classmethod
    def parse(cls, data: Any, path: str = "spec", *, strict: bool = False) -> Self:
        """Raises LacsError naming the first wrong field under `path`.

        `strict` is for what no API server has vetted: it refuses unknown fields and numbers in quotes. The operator
        ignores unknown fields, so that it can run against a newer CRD.
        """
        try:
            if strict:
                return cls.model_validate_json(json.dumps(data), strict=True, extra="forbid", by_name=False)
            return cls.model_validate(data)
        except ValidationError as error:
            raise LacsError(INVALID_SPEC, _describe(error.errors()[0], path)) from None

    def dump(self) -> Manifest:
        return self.model_dump(mode="json", exclude_none=True)


def _describe(error: ErrorDetails, path: str) -> str:
    steps = [*error["loc"], error.get("ctx", {}).get("field", "")]
    field = (path + "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in steps if s != "")).lstrip(".")
    # The name of an unknown field is the user's text, and this message may reach a terminal.
    field = field[:200].encode("unicode_escape").decode()
    return f"{field}: {_PLAINER.get(error['type'], error['msg'])}."


class Condition(ApiModel):
    """One aspect of the object's state, in the shape that `kubectl wait` reads."""

    type: Word
    """The aspect, such as Ready."""
    status: Literal["True", "False", "Unknown"]
    """Whether it holds."""
    reason: Word
    """Why, as a CamelCase word."""
    message: Sentence = ""
    """Why, as a sentence that gives the numbers or the remedy."""
    last_transition_time: Time
    """When `status` last changed."""
    observed_generation: int | None = None
    """The generation of the spec that this was judged on."""


Conditions = Annotated[
    list[Condition],
    Field(max_length=16, json_schema_extra={"x-kubernetes-list-type": "map", "x-kubernetes-list-map-keys": ["type"]}),
]
