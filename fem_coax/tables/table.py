"""Read a table's rows by column."""

import re
from dataclasses import dataclass, replace

from fem_coax.errors import InputError
from fem_coax.files import PathLike, readable
from fem_coax.tables.header import (
    NUMBER,
    WITHIN,
    Columns,
    Header,
    find_header,
    has_content,
    is_remark,
)
from fem_coax.tables.sheets import MAX_BYTES, SEPARATORS, Rows, split, text_lines
from fem_coax.tables.workbook import Stored, worksheets
from fem_coax.units import METRES, Quantity, normalised, parse_quantity

_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\deE])") for mark in ".,"}
_FRACTIONAL = {mark: re.compile(rf"[+-]?\d*[{mark}]\d") for mark in ".,"}
_TOTAL = re.compile(r"((grand|sub) ?)?totals?:?|sum:?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,' \N{RIGHT SINGLE QUOTATION MARK}]\d{3})+")


class NoHeaderError(InputError):
    """The file may be sound, but it is not a table of the kind wanted."""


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
        if self.decimal_comma and _GROUPED["."].match(text) and not isinstance(text, Stored):
            raise InputError(
                f"{name} '{text}' is ambiguous among decimal commas: "
                f"write {text.replace('.', ',')} or {text.replace('.', '')}"
            )
        quantity = parse_quantity(text, name, decimal_comma=self.decimal_comma)
        unit, own = self.units.get(name), quantity.unit
        if unit and own and METRES.get(own, own) != METRES.get(unit, unit):
            raise InputError(f"{name} is '{text}', but its header says {unit}")
        return replace(quantity, unit=unit) if unit else quantity

    def number(self, name: str) -> float:
        """Read a cell as a plain number or a percentage."""
        return self.quantity(name).without_percent().plain(name, self.cells[name])


@dataclass(frozen=True)
class Table:
    """A text file, or one sheet of a workbook."""

    sheet: str | None
    columns: list[str]
    rows: list[Row]
    warnings: list[str]


def read_tables(name: PathLike, columns: Columns) -> list[Table]:
    """Read the table in a text file, or on each sheet that has one."""
    path = readable(name, MAX_BYTES)
    with path.open("rb") as file:
        is_workbook = file.read(4) == b"PK\3\4"
    tables, skipped = [], []
    if is_workbook:
        for sheet, rows in worksheets(path).items():
            if header := find_header(rows, columns):
                tables.append(_table(sheet, "", rows, header, columns))
            elif rows:
                skipped.append(f"sheet '{sheet}' has no header, and was skipped")
    else:
        lines = text_lines(path)
        headers = {
            s: header
            for s in SEPARATORS
            if (header := find_header(_top(lines, s), columns, by_spaces=s.startswith(" ")))
        }
        if separator := max(headers, key=lambda s: headers[s].rank, default=None):
            tables = [_table(None, separator, split(lines, separator), headers[separator], columns)]
    if not tables:
        raise NoHeaderError(
            f"no line is a header: expected columns such as {', '.join(columns.numeric[:6])}"
        )
    tables[0].warnings.extend(skipped)
    return tables


def _top(lines: list[str], separator: str) -> Rows:
    """Stop at a line that this separator cannot split: another may, or the full reading says so."""
    try:
        yield from split(lines[:WITHIN], separator)
    except InputError:
        return


def _table(
    sheet: str | None, separator: str, rows: Rows, header: Header, columns: Columns
) -> Table:
    titles, places, units, warnings = header.titles, dict[str, int](), {}, []
    for place, title in enumerate(titles):
        name, unit = columns.find(title)
        units[name] = unit
        if name and places.setdefault(name, place) != place:
            raise InputError(f"the columns '{titles[places[name]]}' and '{title}' both give {name}")
        if title and not name:
            warnings.append(
                f"the column '{title}' is unknown and ignored; "
                f"the nearest is '{columns.nearest(title)}'"
            )
    width = max(place for place, title in enumerate(titles) if title) + 1
    numeric = [place for name, place in places.items() if name in columns.numeric]

    kept = []
    for line, cells in rows:
        if line <= header.last_line or not has_content(cells) or cells == titles:
            continue
        first = next(place for place, cell in enumerate(cells) if cell)
        has_numbers = any(NUMBER.match(cells[p]) for p in numeric if p < len(cells))
        # "#10 wire" is a name. Anywhere else, "#10" is a number that was commented out.
        hashed = re.match(r"#\d", cells[first]) and not (
            has_numbers and first == places.get("name")
        )
        if _TOTAL.fullmatch(cells[first]):
            warnings.append(f"line {line} is a total, and was skipped")
        elif not (hashed or is_remark(cells)):
            kept.append((line, _without_remark(cells, width, numeric)))
        elif has_numbers and first not in numeric and separator != " ":
            warnings.append(f"line {line} starts like a comment, and was skipped")

    for place in (places[name] for name in columns.counts if name in places):
        _ungroup([cells for _, cells in kept if place < len(cells)], place)
    typed = [c[p] for _, c in kept for p in numeric if p < len(c) and not isinstance(c[p], Stored)]
    decimal_comma = _has_decimal_commas(typed, separator)
    result = []
    for line, cells in kept:
        fault = ""
        if any(cells[width:]) or (separator.startswith(" ") and len(cells) != width):
            fault = f"the row has {len(cells)} cells, but the header has {width}"
            fault += ": is a comma splitting a number?" * (separator == ",")
        named = {name: cells[p] for name, p in places.items() if p < len(cells) and cells[p]}
        result.append(Row(line, named, units, decimal_comma, fault))
    return Table(sheet, list(places), result, warnings)


def _without_remark(cells: list[str], width: int, numeric: list[int]) -> list[str]:
    """Drop a comment that follows the last column."""
    if any(cells[width:]) and cells[width].startswith("#"):
        return cells[:width]
    if width - 1 in numeric and len(cells) >= width and " #" in cells[width - 1]:
        return [*cells[: width - 1], cells[width - 1].partition(" #")[0].rstrip()]
    return cells


def _ungroup(rows: list[list[str]], place: int) -> None:
    """Read a count of 16,000 or 16.000 in thousands, unless others, as 1024.000, show decimals."""
    texts = [normalised(cells[place]) for cells in rows]
    decimal = {m for t in texts for m in ".," if m in t and not _THOUSANDS.fullmatch(t)}
    for cells, text in zip(rows, texts):
        if _THOUSANDS.fullmatch(text) and not (
            decimal & {*text} or isinstance(cells[place], Stored)
        ):
            cells[place] = re.sub(r"\D", "", text)


def _has_decimal_commas(cells: list[str], separator: str) -> bool:
    """Go by the numbers that can be read only one way, or else by semicolons."""
    seen = {m for c in cells for m in ".," if _FRACTIONAL[m].match(c) and not _GROUPED[m].match(c)}
    return seen == {","} if seen else separator == ";" and any("," in cell for cell in cells)
