"""How figures and text from the cluster are shown in a terminal."""

from collections.abc import Collection, Iterator, Sequence


def printable(text: str) -> str:
    """On one line, and without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in " ".join(text.split()))


def format_grams(grams: float) -> str:
    if abs(grams) >= 1000:
        return f"{grams / 1000:,.2f} kg"
    return f"{grams:z.{0 if abs(grams) >= 100 else 1}f} g"


def format_kwh(kwh: float) -> str:
    return f"{kwh:,.2f} kWh" if kwh >= 1 else f"{kwh * 1000:.1f} Wh"


def table(rows: Sequence[Sequence[str]], numeric: Collection[int] = ()) -> Iterator[str]:
    """Columns in the manner of kubectl. Those in `numeric` are aligned to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (cell.rjust(widths[i]) if i in numeric else cell.ljust(widths[i]) for i, cell in enumerate(row))
        yield "   ".join(padded).rstrip()
