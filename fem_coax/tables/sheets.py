"""From a text file's bytes to rows of text, in each way that the file might be meant."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fem_coax.errors import InputError

MAX_BYTES = 150 * 10**6
MAX_ROWS = 1_000_000
_SLACK_ROWS = 1000  # for titles, comments and blank lines
COMMENT = re.compile(r"\s*(#|%|//|!)+")

Rows = Iterable[tuple[int, list[str]]]  # with their line numbers
SEPARATORS = ("\t", ";", ",", "|", "  ", " ")
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(r'"[^"]*"|\S+(?: (?:\([^)]*\)|\[[^]]*\]))?')  # "Side (mm)" is one word


def text_lines(path: Path) -> list[str]:
    """Decode a file by its byte-order mark, or else as UTF-16, UTF-8 or Windows-1252."""
    data = path.read_bytes()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or protected Excel file: save it as .xlsx or CSV")
    require_few(max(data.count(b"\n"), data.count(b"\r")))
    encodings = [name for mark, name in _BOMS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        encodings = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8-sig", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return io.StringIO(text.rstrip("\x1a"), newline=None).readlines()
    raise InputError("it is not text in UTF-8, UTF-16 or Windows-1252, nor an .xlsx workbook")


def split(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Split lines into cells. A quoted cell may span lines, but a comment's quote opens nothing."""
    if separator.startswith(" "):
        for number, line in enumerate(lines, 1):
            words = _WORD.findall(line) if separator == " " else re.split(r"\s{2,}", line.strip())
            yield number, [word.strip('"') if word.startswith('"') else word for word in words]
        return
    safe = (line.replace('"', "") if COMMENT.match(line) else line for line in lines)
    reader, number = csv.reader(safe, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num == len(lines) > number and cells[-1].endswith("\n"):
                raise csv.Error("a quote is never closed")
            if reader.line_num > number and _swallows_rows(cells, separator):
                raise csv.Error(
                    f"a quote runs on to line {reader.line_num}: remove stray quotes or ditto marks"
                )
            yield number, [cell.strip() for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number} cannot be read: {error}") from error


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines holds a row's worth of separators, beside numbers."""
    beside = re.compile(rf"\d[{separator}]|[{separator}]\d")
    return any(
        "\n" in cell and 0 < len(cells) - 1 <= cell.count(separator) and beside.search(cell)
        for cell in cells
    )


def require_few(rows: int) -> None:
    """Refuse a table that is past the limit."""
    if rows > MAX_ROWS + _SLACK_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} rows, which is the limit")
