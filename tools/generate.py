"""`python -m tools.generate` writes every generated file.

A module in this package takes part by defining `files()`, which maps paths from the repository's root to their text.
"""

import importlib
import pkgutil
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def generated() -> dict[str, str]:
    texts: dict[str, str] = {}
    for found in pkgutil.iter_modules([str(ROOT / "tools")], "tools."):
        module = importlib.import_module(found.name)
        if hasattr(module, "files"):
            texts |= module.files()
    return texts


def stale(root: Path = ROOT) -> dict[str, str]:
    """The generated files that are missing or different under `root`, with the text that they should have."""
    return {
        name: text
        for name, text in generated().items()
        if not (root / name).is_file() or (root / name).read_text(encoding="utf-8") != text
    }


def main() -> None:
    for name, text in stale().items():
        (ROOT / name).parent.mkdir(parents=True, exist_ok=True)
        (ROOT / name).write_text(text, encoding="utf-8", newline="\n")
        print(f"wrote {name}")


if __name__ == "__main__":
    main()
