"""Tells the user which optional extra a command lacks."""

from importlib.util import find_spec
from typing import Literal

from lacs.model.errors import LacsError

_MODULES = {"sandbox": ("rattler", "filelock"), "plot": ("matplotlib",)}


def require_extra(extra: Literal["sandbox", "plot"]) -> None:
    if any(find_spec(module) is None for module in _MODULES[extra]):
        raise LacsError(
            "MissingExtra",
            f"This needs the '{extra}' extra, lacs-operator[{extra}]. In a clone, run: pip install '.[{extra}]'",
        )
