"""From a path to lines of text: size limits and encodings."""

import codecs
import io
from pathlib import Path
from typing import NamedTuple

from lacs.providers.traces.problems import FileProblem

MIB = 2**20
_SNIFFED_BYTES = 65536
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_CSV = {
    b"PK\x03\x04": "a zip archive or a workbook. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"PAR1": "a Parquet file. Export it as CSV",
    b"%PDF": "a PDF. Export the data as CSV",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the data with git lfs pull",
    b"<": "HTML or XML, as a failed download leaves. Download the data again, as CSV",
    b"{": "JSON. Export the data as CSV",
    b"[{": "JSON. Export the data as CSV",
}


class Allowance(NamedTuple):
    """How much may be read, over all the files of one trace."""

    size_bytes: int
    lines: int

    def check(self, size_bytes: int, lines: int) -> None:
        if size_bytes > self.size_bytes or lines > self.lines:
            raise FileProblem(
                f"the input is past the limit of {self.size_bytes // MIB} MiB and {self.lines:,} lines. "
                "Keep only the rows and columns that you need."
            )


def load(path: Path, allowance: Allowance, used_bytes: int = 0) -> bytes:
    try:
        allowance.check(used_bytes + path.stat().st_size, 0)
        # A pipe has no size, so it is counted as it comes.
        data = io.BytesIO()
        with path.open("rb") as file:
            while chunk := file.read(MIB):
                data.write(chunk)
                allowance.check(used_bytes + data.tell(), 0)
    except OSError as error:
        raise FileProblem(f"cannot be read ({error.strerror}). Give the path of a CSV file.") from None
    return data.getvalue()


def count_lines(data: bytes) -> int:
    return max(data.count(b"\n"), data.count(b"\r"))


def decode(data: bytes) -> io.TextIOWrapper:
    head = data[:_SNIFFED_BYTES]
    for magic, what in _NOT_CSV.items():
        if head.lstrip().startswith(magic):
            raise FileProblem(f"this is {what}.")
    return io.TextIOWrapper(io.BytesIO(data), _encoding(head), errors="replace")


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
