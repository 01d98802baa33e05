"""Reads objects from a user's YAML or JSON file, as `kubectl apply` would understand it."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from yaml.composer import Composer

from lacs.model.errors import LacsError
from lacs.model.manifest import Kind, Manifest
from lacs.tables.problems import FileProblem
from lacs.tables.text import decode

MAX_FILE_BYTES = 1024 * 1024
MAX_VALUES = 20_000
MAX_DEPTH = 64

_TAG = "tag:yaml.org,2002:"
_INTEGER = re.compile(r"[-+]?(0|[1-9][0-9_]{0,30}|0[0-7]{1,22}|0x[0-9a-fA-F]{1,16})")
_FLOAT = re.compile(r"[-+]?([0-9]{1,30}[.]?|[0-9]{0,30}[.][0-9]{1,30})([eE][-+]?[0-9]{1,2})?")
_SEPARATOR = re.compile(r"^---(?![^\s#])|^%YAML.*|(?:(?<=}\n)|(?<=}\r\n))(?={)", re.MULTILINE)
"""YAML's, or the place between two JSON objects, as jq prints them."""
_PAIR = re.compile(r"(?<!\\)\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")
"""How JSON may write an emoji. YAML does not allow it."""
_VALUES_PER_DOCUMENT = 4


class _Unreadable(Exception):
    pass


class Limits(NamedTuple):
    size_bytes: int
    values: int
    remedy: str


ONE_OBJECT = Limits(MAX_FILE_BYTES, MAX_VALUES, "Put the object in a file of its own.")
MANY_OBJECTS = Limits(16 * MAX_FILE_BYTES, 500_000, "Split it into several files.")


def load_object(path: Path | str, kind: Kind, loaded: list[Manifest] | None = None) -> Manifest:
    """The one object of this kind in the file, among any others, which may be `loaded` already. Raises LacsError."""
    try:
        return _only(kind, load_objects(path, wanted=f"a {kind.name}") if loaded is None else loaded)
    except _Unreadable as error:
        raise LacsError("InvalidFile", f"{path}: {error}") from None


def load_objects(
    path: Path | str, limits: Limits = ONE_OBJECT, wanted: str = "a job", skipped: list[str] | None = None
) -> list[Manifest]:
    """Raises LacsError. Given `skipped`, a bad document among good ones only adds its cause to that."""
    try:
        objects, problems = _documents(_read_text(Path(path), limits), limits)
        if problems and (skipped is None or not objects):
            raise _Unreadable(problems[0])
        if skipped is not None:
            skipped += (f"{path}: {problem}" for problem in problems)
        return objects
    except OSError as error:
        problem = f"{error.strerror}. Give the path of a YAML file that holds {wanted}."
    except (_Unreadable, FileProblem) as error:
        problem = str(error)
    raise LacsError("InvalidFile", f"{path}: {problem}")


def _documents(text: str, limits: Limits) -> tuple[list[Manifest], list[str]]:
    """Like kubectl and Helm, it cuts the text into documents before it parses any."""
    objects: list[Manifest] = []
    problems, line, values = [], 1, 0
    for part in _SEPARATOR.split(text):
        loader = _Loader(_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), part), limits, line, values)
        try:
            while loader.check_data():  # type: ignore[no-untyped-call]
                if (document := loader.get_data()) is not None:
                    objects += _objects(document)
        except yaml.MarkedYAMLError as error:
            at = line + (error.problem_mark.line if error.problem_mark else 0)
            problems.append(
                f"line {at} is not valid YAML: {str(error.problem)[:200]}. Check its indentation and quotes."
            )
        except yaml.YAMLError:
            problems.append(f"from line {line}, holds characters that YAML does not allow. Save it as UTF-8 text.")
        except _Unreadable as error:
            problems.append(str(error))
        line, values = line + part.count("\n"), loader.values + _VALUES_PER_DOCUMENT
        if values > limits.values:
            raise _Unreadable(f"has over {limits.values:,} values, counting aliases. {limits.remedy}")
    return objects, problems


def _read_text(path: Path, limits: Limits) -> str:
    with path.open("rb") as file:
        data = file.read(limits.size_bytes + 1)
    if len(data) > limits.size_bytes:
        raise _Unreadable(f"is over {limits.size_bytes >> 20} MiB. {limits.remedy}")
    return decode(data).read()


class _Extent(NamedTuple):
    values: int
    levels: int


class _Loader(Composer, yaml.CSafeLoader):
    """Gives only JSON values, reads scalars as kubectl does, and applies the limits before any alias is expanded.

    libyaml parses, since it allows tabs where kubectl does. Its composer has no hook, and overflows the stack on deep
    nesting, so PyYAML's own takes its place.
    """

    bool_values = yaml.CSafeLoader.bool_values | {"y": True, "n": False}

    def __init__(self, text: str, limits: Limits, first_line: int, values: int) -> None:
        yaml.CSafeLoader.__init__(self, text)
        Composer.__init__(self)
        self._limits, self._first_line, self.values = limits, first_line, values
        self._anchored: dict[str, _Extent] = {}
        self._depth = self._deepest = 0

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        event: Any = self.peek_event()
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchored:
                raise _Unreadable(f"{self._line(event)} uses an alias before its anchor is complete. Move it down.")
            self._count(self._anchored[event.anchor])
            return super().compose_node(parent, index)
        if event.tag not in (None, f"{_TAG}str"):
            raise _Unreadable(f"{self._line(event)} has a YAML tag, which Kubernetes has no use for. Remove it.")
        self.anchors.pop(event.anchor, None)  # An anchor may be given again, and the last counts.
        self._anchored.pop(event.anchor, None)
        values_before, deepest_before, self._deepest = self.values, self._deepest, 0
        # Long text counts for more, so that aliases cannot multiply it without bound.
        self._count(_Extent(1 + len(getattr(event, "value", "")) // 100, 0))
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        if event.anchor:
            self._anchored[event.anchor] = _Extent(self.values - values_before, self._deepest - self._depth)
        self._deepest = max(self._deepest, deepest_before)
        if isinstance(parent, yaml.MappingNode) and index is None and not isinstance(node, yaml.ScalarNode):
            raise _Unreadable(f"{self._line(node)} has a key that is not text. If it is a template, render it first.")
        return node

    def _line(self, marked: Any) -> str:
        return f"line {self._first_line + marked.start_mark.line}"

    def _count(self, extent: _Extent) -> None:
        self.values += extent.values
        self._deepest = max(self._deepest, self._depth + extent.levels)
        if self.values > self._limits.values or self._deepest > MAX_DEPTH:
            raise _Unreadable(f"from line {self._first_line}, is over {MAX_DEPTH} levels deep, counting aliases.")

    def resolve(self, kind: type[yaml.Node], value: Any, implicit: Any) -> str:
        """PyYAML would take 18:00 for a number in base 60, a date for a date, and 1e3 and y for text."""
        tag: str = super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]
        if kind is not yaml.ScalarNode or not implicit[0] or tag.removeprefix(_TAG) in ("null", "bool", "merge"):
            return tag
        if value in ("y", "Y", "n", "N"):
            return f"{_TAG}bool"
        return _TAG + ("int" if _INTEGER.fullmatch(value) else "float" if _FLOAT.fullmatch(value) else "str")

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        """Keys become text, and the last of a repeated one counts. The API server takes a null as a field left out."""
        pairs = super().construct_mapping(node, deep).items()
        return {key if isinstance(key, str) else json.dumps(key): value for key, value in pairs if value is not None}

    def construct_number(self, node: yaml.ScalarNode) -> float:
        """On its way through kubectl, 8.0 becomes a whole number."""
        number = float(node.value)
        return int(number) if number.is_integer() else number


_Loader.add_constructor(f"{_TAG}float", _Loader.construct_number)


def _objects(document: Any) -> Iterator[Manifest]:
    """The items of a typed list take their kind and version from it. What is no object comes out with no kind."""
    if not isinstance(document, dict):
        yield {}
    elif (kind := str(document.get("kind"))).endswith("List") and isinstance(items := document.get("items"), list):
        typed = {"apiVersion": document.get("apiVersion"), "kind": kind[:-4]} if kind != "List" else {}
        for item in items:
            yield from _objects(typed | item if isinstance(item, dict) else item)
    else:
        yield document


def _only(kind: Kind, objects: list[Manifest]) -> Manifest:
    found = [manifest for manifest in objects if manifest.get("kind") == kind.name]
    if not found:
        kinds = sorted({ascii(manifest["kind"])[:64] for manifest in objects if "kind" in manifest})
        instead = f", only {', '.join(kinds[:3])}" if kinds else ""
        raise _Unreadable(f"holds no {kind.name}{instead}. Give a manifest with `kind: {kind.name}`.")
    if len(found) > 1:
        raise _Unreadable(f"holds {len(found)} objects of kind {kind.name}. Put one in a file of its own.")
    if found[0].get("apiVersion") != kind.api_version:
        raise _Unreadable(f"apiVersion must be {kind.api_version}.")
    return found[0]
