"""From an xlsx workbook to rows of text."""

import re
import warnings
import zipfile
from decimal import Decimal
from pathlib import Path

from fem_coax.errors import InputError
from fem_coax.tables.sheets import MAX_BYTES, require_few
from fem_coax.units import METRES

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^]]*\]')  # in a format: text, padding, colour


class Stored(str):
    """The text of a number that a workbook holds as one, so that its point is a decimal point."""


def worksheets(path: Path) -> dict[str, list[tuple[int, list[str]]]]:
    """Read every sheet of a workbook, with each number written as the sheet shows it or closer."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(path) as archive:
            if (size := sum(entry.file_size for entry in archive.infolist())) > MAX_BYTES:
                raise InputError(
                    f"it unpacks to {size / 1e6:,.0f} MB; the limit is {MAX_BYTES / 1e6:.0f} MB"
                )
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            values, formulas = (
                load_workbook(file, read_only=True, data_only=d) for d in (True, False)
            )
            sheets: dict[str, list[tuple[int, list[str]]]] = {}
            for sheet, twin in zip(values.worksheets, formulas.worksheets):
                sheet.reset_dimensions()  # Some programs write a wrong extent.
                twin.reset_dimensions()
                rows = sheets[sheet.title] = []
                for number, (row, written) in enumerate(zip(sheet.rows, twin.rows), 1):
                    require_few(number)
                    # A formula that was never calculated stays as its text, and is refused as such.
                    cells = [
                        w if c.value is None and c.data_type != "str" else c
                        for c, w in zip(row, written)
                    ]
                    rows.append(
                        (number, [_shown(cell.value, cell.number_format) for cell in cells])
                    )
            return sheets
    except InputError:
        raise
    except Exception as error:
        raise InputError("it is damaged, or is not an .xlsx workbook") from error


def _shown(value: object, number_format: str | None) -> str:
    """Keep what a format adds to a number: zeros, which set a tolerance, a percent or a length."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    positive = (number_format or "").partition(";")[0]
    code = _LITERAL.sub("", positive)
    unit = "".join(map("".join, _LITERAL.findall(positive))).strip().lower()
    number = Decimal(repr(value))
    if "%" in code:
        number, unit = number.scaleb(2), "%"
    text = str(number)
    if zeros := re.search(r"\.(0+)[#?]*(E?)", code.upper()):
        padded = f"{number:.{len(zeros[1])}{'e' if zeros[2] else 'f'}}"
        text = padded if Decimal(padded) == number else text
    return Stored(text + unit * (unit == "%" or unit in METRES))
