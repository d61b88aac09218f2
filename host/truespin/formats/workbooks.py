"""Excel workbooks, new and old. A sheet is turned into text, so that one reader serves both."""

import contextlib
import io
import itertools
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, time, timedelta
from functools import cache, partial
from typing import Any

from truespin.formats import limits
from truespin.formats.source import Source
from truespin.words import quote

_OLD = b"\xd0\xcf\x11\xe0"
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")
# A sheet's XML is several times as long as the table that it holds.
_MARKUP = 10
_MOST_ROWS = 2**20

Rows = Iterator[list[object]]


def is_workbook(source: Source) -> bool:
    if source.head.startswith(_OLD):
        return True
    if not source.head.startswith(b"PK\x03\x04"):
        return False
    names: list[str] = []
    with contextlib.suppress(Exception), source.open() as stream:  # the zip's reader reports it
        names = zipfile.ZipFile(stream).namelist()
    if "xl/workbook.bin" in names or {"mimetype", "content.xml"} <= set(names):
        raise source.error("this kind of workbook cannot be read. Save it as .xlsx or CSV.")
    return "[Content_Types].xml" in names


def sheets_of(source: Source) -> list[tuple[str, Callable[[], Source]]]:
    """Each visible sheet's name, and a function that gives it as a text table."""
    with source.damaged("workbook"):
        found = _old_sheets(source) if source.head.startswith(_OLD) else _new_sheets(source)
    return [(name, partial(_as_text, source, name, rows)) for name, rows in found]


def _as_text(source: Source, name: str, rows: Callable[[], Rows]) -> Source:
    """A line for each row, so that messages count rows as the spreadsheet does."""
    lines, cells, size, width = [], 0, 0, 0
    with source.damaged("workbook"):
        for row in rows():
            if not row:
                lines.append(b"")
                continue
            cells += len(row) + 1
            lines.append("\t".join(map(_text, row)).rstrip("\t").encode(errors="replace"))
            size, width = size + len(lines[-1]), max(width, lines[-1].count(b"\t"))
            source.require_count(cells, limits.CELLS)
            source.require_size(size, source.max_bytes)
    source.require_count((width + 1) * sum(map(bool, lines)), limits.CELLS)
    filled = (line and line + b"\t" * (width - line.count(b"\t")) for line in lines)
    text = b"\n".join(filled).rstrip(b"\n")
    return Source(f"{source.name}, sheet {quote(name)}", source.max_bytes, text)


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # With a fourth decimal, the point cannot be taken for a thousands mark.
        return f"{text}0" if _THREE_DECIMALS.fullmatch(text) else text
    if isinstance(value, datetime):
        return str(value.date() if value.time() == time() else value)
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f} s"
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text


def _new_sheets(source: Source) -> list[tuple[str, Callable[[], Rows]]]:
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        size = sum(each.file_size for each in archive.infolist() if "/media/" not in each.filename)
        source.require_size(size, min(_MARKUP * source.max_bytes, limits.WORKBOOK_BYTES))
        sheets = filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, archive.namelist())
        last = max((_last_row(archive.read(name)) for name in sheets), default=_MOST_ROWS)
    with source.open() as stream:
        content = stream.read()

    @cache
    def book(results: bool) -> Any:
        """A formula's cell holds the formula or, with `results`, what it last came to."""
        import openpyxl

        stream = io.BytesIO(content)
        return openpyxl.load_workbook(stream, read_only=True, data_only=results, keep_links=False)

    names = [sheet.title for sheet in book(False).worksheets if sheet.sheet_state == "visible"]
    return [(name, partial(_new_rows, source, name, book, last)) for name in names]


def _last_row(xml: bytes) -> int:
    """The last that holds a value. A million more may hold nothing but formatting."""
    end = max(xml.rfind(tag) for tag in (b"</v>", b"</t>", b"</f>", b"<f "))
    if end < 0 and b"<sheetData" in xml:
        return 0
    row = re.compile(rb'<row [^>]*?\br="(\d+)"').match(xml, xml.rfind(b"<row ", 0, end))
    return int(row[1]) if row else _MOST_ROWS


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs state a wrong size
    return sheet.iter_rows()


def _new_rows(source: Source, name: str, book: Callable[[bool], Any], last: int) -> Rows:
    results: Iterable[Any] | None = None
    for number, row in enumerate(itertools.islice(_cells(book(False)[name]), last)):
        if not row and results is None:
            yield []
            continue
        # Most sheets have no formulas, and are spared the second pass.
        if results is None and any(cell.data_type == "f" for cell in row):
            results = itertools.islice(_cells(book(True)[name]), number, None)
        shown = row if results is None else next(iter(results))
        for cell, result in zip(row, shown, strict=True) if results else ():
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                raise source.error(
                    f"the formula in {cell.coordinate} of sheet {quote(name)} has no stored "
                    "result. Open the workbook in a spreadsheet program, and save it."
                )
        yield [
            _with_percent(cell.value, cell.number_format)
            if cell.value is not None and cell.data_type == "n" and cell.has_style
            else cell.value
            for cell in shown
        ]


def _with_percent(value: float, number_format: str) -> object:
    """What is shown as 2 % is stored as 0.02."""
    return f"{_text(100.0 * value)} %" if number_format.endswith(("0%", "0 %")) else value


def _old_sheets(source: Source) -> list[tuple[str, Callable[[], Rows]]]:
    import xlrd

    with source.open() as stream:
        content = stream.read()
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        ragged_rows=True,
        formatting_info=True,
    )

    def value_of(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value >= 1 else moment.time()
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _with_percent(cell.value, (style and style.format_str) or "")
        return (
            xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_ERROR
            else cell.value
        )

    def rows(name: str) -> Rows:
        return (list(map(value_of, row)) for row in book.sheet_by_name(name).get_rows())

    return [
        (sheet.name, partial(rows, sheet.name)) for sheet in book.sheets() if not sheet.visibility
    ]
