"""Find a table's header, and read its rows by column."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import islice

from fem_coax.errors import InputError
from fem_coax.files import PathLike, readable
from fem_coax.tables.sheets import (
    COMMENT,
    MAX_BYTES,
    SEPARATORS,
    Rows,
    split,
    text_lines,
    worksheets,
)
from fem_coax.units import METRES, Quantity, normalised, parse_quantity

_HEADER_WITHIN = 200  # lines
_SPELLINGS = {
    "/": "per",
    "over": "per",
    '"': "in",
    "\N{GREEK SMALL LETTER OMEGA}": "ohm",
    "ohms": "ohm",
    "\N{GREEK SMALL LETTER EPSILON}": "eps",
    "\N{GREEK SMALL LETTER ALPHA}": "alpha",
}
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\de])") for mark in ".,"}
_FRACTIONAL = {mark: re.compile(rf"[+-]?\d*[{mark}]\d") for mark in ".,"}


class NoHeaderError(InputError):
    """The file may be sound, but it is not a table of the kind wanted."""


@dataclass(frozen=True)
class Columns:
    """The columns that a command knows."""

    numbers: tuple[str, ...]
    lengths: tuple[str, ...] = ()  # which may have a unit in the header
    texts: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)

    def spellings(self) -> dict[str, tuple[str, str]]:
        """Return the column and the unit for each header, as `_key` spells it."""
        names = {name: name for name in (*self.numbers, *self.lengths, *self.texts)} | {
            **self.aliases
        }
        known = {_key(spelt): (name, "") for spelt, name in names.items()}
        for spelt, name in names.items():
            if name in self.lengths:
                known |= {_key(spelt + unit): (name, unit) for unit in METRES if _key(unit)}
        return known


@dataclass(frozen=True)
class Row:
    """The cells that are not empty, by column."""

    line: int
    cells: dict[str, str]
    units: dict[str, str]  # from the header
    decimal_comma: bool
    fault: str  # why the cells cannot be matched to the columns, if they cannot

    def quantity(self, name: str) -> Quantity:
        """Read a cell as a number, in its own unit or the header's."""
        text = self.cells[name]
        if self.decimal_comma and _GROUPED["."].match(text):
            raise InputError(
                f"{name} '{text}' is ambiguous among decimal commas: leave out the point"
            )
        quantity = parse_quantity(text, name, decimal_comma=self.decimal_comma)
        unit = self.units.get(name)
        if unit and quantity.unit and METRES.get(quantity.unit) != METRES[unit]:
            raise InputError(f"{name} is '{text}', but its header says {unit}")
        return replace(quantity, unit=unit) if unit else quantity

    def number(self, name: str) -> float:
        """Read a cell as a plain number or a percentage."""
        quantity = self.quantity(name)
        if quantity.unit not in ("", "%"):
            raise InputError(f"{name} must be a plain number, not '{self.cells[name]}'")
        return float(quantity.number / (100 if quantity.unit else 1))


@dataclass(frozen=True)
class Table:
    """A text file, or one sheet of a workbook."""

    sheet: str | None
    columns: list[str]
    rows: list[Row]
    warnings: list[str]


def read_tables(name: PathLike, columns: Columns) -> list[Table]:
    """Read the table in a text file, or on each sheet that has one."""
    path, known = readable(name, MAX_BYTES), columns.spellings()
    with path.open("rb") as file:
        is_workbook = file.read(4) == b"PK\3\4"
    readings: list[tuple[str | None, str, Rows, tuple[float, int, list[str]]]]
    if is_workbook:
        readings = [
            (sheet, "", rows, _header(rows, known)) for sheet, rows in worksheets(path).items()
        ]
    else:
        lines = text_lines(path)
        headers = {
            s: _header(_readable(split(lines[:_HEADER_WITHIN], s)), known) for s in SEPARATORS
        }
        separator = max(headers, key=lambda s: headers[s][0])
        readings = [(None, separator, list(split(lines, separator)), headers[separator])]
    tables = [
        _table(sheet, separator, [row for row in rows if row[0] > line], header, columns)
        for sheet, separator, rows, (score, line, header) in readings
        if score
    ]
    if not tables:
        expected = ", ".join((*columns.numbers, *columns.lengths)[:8])
        raise NoHeaderError(f"no line is a header: expected columns such as {expected}")
    skipped = [
        f"sheet '{sheet}' has no header, and was skipped"
        for sheet, _, rows, (score, *_) in readings
        if rows and not score
    ]
    tables[0].warnings.extend(skipped)
    return tables


def _key(header: str) -> str:
    text = normalised(header)
    for old, new in _SPELLINGS.items():
        text = text.replace(old, new)
    return re.sub(r"[\W_]", "", text)


def _readable(rows: Rows) -> Rows:
    """Stop at a line that this separator cannot split: another may, or the full reading says so."""
    try:
        yield from rows
    except InputError:
        return


def _header(rows: Rows, known: Mapping[str, object]) -> tuple[float, int, list[str]]:
    """Return the score, line and cells of the first row that names the most known columns."""
    best: tuple[float, int, list[str]] = (0, 0, [])
    for line, row in islice(rows, _HEADER_WITHIN):
        commented = bool(row and COMMENT.match(row[0]))  # as NumPy writes a header
        cells = row[1:] if commented and COMMENT.fullmatch(row[0]) else row
        named = [_key(cell) for cell in cells if cell]
        found = len(set(named) & known.keys())
        # A title or a comment may mention columns too, but among other words.
        score = found + found / (len(named) + 1) - 0.9 * commented
        if found > commented and score > best[0]:
            best = score, line, cells
        elif best[0] > 2 and not commented and any(cell[:1].isdigit() for cell in cells):
            break  # The data have begun.
    return best


def _table(
    sheet: str | None, separator: str, rows: Rows, header: list[str], columns: Columns
) -> Table:
    known, warnings = columns.spellings(), []
    places, units = dict[str, int](), {}
    for place, title in enumerate(header):
        if _key(title) in known:
            name, unit = known[_key(title)]
            units[name] = unit
            if places.setdefault(name, place) != place:
                raise InputError(
                    f"the columns '{header[places[name]]}' and '{title}' both give {name}"
                )
        elif title:
            name, unit = known[get_close_matches(_key(title), known, 1, 0)[0]]
            warnings.append(
                f"the column '{title}' is unknown and ignored; the nearest is "
                f"'{name}{unit and '_'}{unit}'"
            )
    width = max(place for place, title in enumerate(header) if title) + 1

    kept = []
    for line, cells in rows:
        filled = [cell for cell in cells if cell]
        if filled and COMMENT.match(filled[0]) and not re.match(r"#[A-Z/0]+[!?]?$", filled[0]):
            if len(filled) > 1 and len(cells) == len(header) and filled[-1][0].isdigit():
                warnings.append(f"line {line} starts like a comment, and was skipped")
        elif filled and cells != header:
            kept.append((line, cells))

    numeric = [p for name, p in places.items() if name not in columns.texts]
    decimal_comma = _has_decimal_commas(
        [c[p] for _, c in kept for p in numeric if p < len(c)], separator
    )
    result = []
    for line, cells in kept:
        fault = ""
        if any(cells[width:]) or (separator.startswith(" ") and len(cells) != width):
            fault = f"the row has {len(cells)} cells, but the header has {width}"
            fault += ": is a decimal comma splitting a number?" * (separator == ",")
        named = {name: cells[p] for name, p in places.items() if p < len(cells) and cells[p]}
        result.append(Row(line, named, units, decimal_comma, fault))
    return Table(sheet, list(places), result, warnings)


def _has_decimal_commas(cells: list[str], separator: str) -> bool:
    """Go by the numbers that can be read only one way, or else by semicolons."""
    seen = {
        m
        for c in cells
        for m in ".,"
        if _FRACTIONAL[m].match(c) and not _GROUPED[m].match(c.lower())
    }
    return seen == {","} if seen else separator == ";" and any("," in cell for cell in cells)
