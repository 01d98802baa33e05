"""Checks that a schema cannot express, stated once for the API server and for Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic.alias_generators import to_snake
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

VALIDATIONS = "x-kubernetes-validations"


@dataclass(frozen=True, slots=True)
class Rule:
    """Put one in a field's `Annotated[...]`, or in a model's `rules`."""

    cel: str
    message: str
    """Reads on from the field's name, and gives the remedy."""
    holds: Callable[[Any], bool] | None
    """The same test in Python. None for a rule that only the API server applies, such as one about `oldSelf`."""
    field: str = ""
    """For a rule on a model: the JSON path within it to blame, such as `cmin` or `override.replicas`."""

    def enforce(self, value: Any) -> Any:
        if self.holds and not self.holds(value):
            raise PydanticCustomError("rule", "{message}", {"message": self.message, "field": self.field})
        return value

    def add_to(self, schema: dict[str, Any]) -> None:
        validation = {"rule": self.cel, "message": self.message}
        if self.field:
            validation["fieldPath"] = f".{self.field}"
        schema[VALIDATIONS] = [*schema.get(VALIDATIONS, []), validation]

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self.enforce, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        json_schema = handler(schema)
        self.add_to(json_schema)
        return json_schema


def immutable(field: str) -> Rule:
    new, old = f"self.{field}", f"oldSelf.{field}"
    return Rule(
        f"has({new}) == has({old}) && (!has({new}) || {new} == {old})",
        "cannot be changed; delete the object and create it again",
        None,
        field,
    )


def exactly_one_of(*fields: str) -> Rule:
    return _count_rule(fields, "== 1", "exactly one", {1})


def at_most_one_of(*fields: str) -> Rule:
    return _count_rule(fields, "<= 1", "at most one", {0, 1})


def _count_rule(fields: tuple[str, ...], comparison: str, amount: str, counts: set[int]) -> Rule:
    total = " + ".join(f"(has(self.{field}) ? 1 : 0)" for field in fields)
    attributes = [to_snake(field) for field in fields]
    return Rule(
        f"{total} {comparison}",
        f"set {amount} of {', '.join(fields[:-1])} and {fields[-1]}",
        lambda model: sum(getattr(model, attribute) is not None for attribute in attributes) in counts,
    )
