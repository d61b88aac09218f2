"""Vectors that a spreadsheet keeps in several columns: a size and an angle, or I and Q.

They are joined into cells like `7.2@238`, so that what follows has one form to read.
"""

import itertools
import re
from dataclasses import dataclass, replace

from truespin.errors import InputError
from truespin.formats.cells import is_blank, is_polar, parse_angle
from truespin.formats.columns import Column, key_of, split_header
from truespin.formats.layout import is_value
from truespin.formats.table import Row, Table
from truespin.units import UNITS, known_unit
from truespin.units.numbers import is_quantity, plain, split_quantity
from truespin.words import quote, with_unit

_ANGLE = {"phase", "angle", "lag", "lead", "ph", "ang", "fase", "winkel", "ángulo", "angulo"}
_ANGLE |= {"phi", "φ", "θ", "deg", "degrees"}
_RADIUS = {"radius", "radio"}
_READING = {"amplitude", "amplitud", "ampl", "amp", "vibration", "vib", "level"}
_SIZE = _READING | {"magnitude", "mag", "mass", "weight", "masse", "masa", "gewicht", "peso"}
_SENSE = re.compile(
    r"[,; ]*\b(?:((?:with|against)[ _-]rotation)"
    r"|(?:phase )?(lead|lag|c?cw|(?:anti|counter)?-?clockwise)(?:ing)?)\b[,; ]*",
    re.I,
)
_REAL = re.compile(r"(?<![a-z])(in[ _-]?phase|real|re|i)(?![a-z])", re.IGNORECASE)
_IMAGINARY = re.compile(r"(?<![a-z])(quadrature|imag(inary)?|im|q)(?![a-z])", re.IGNORECASE)
_UNCERTAINTY = re.compile(r"(?= ?(?:±|\+/?-))")


@dataclass
class _Group:
    size: Column
    angle: Column | None = None
    radius: Column | None = None


def with_vectors_joined(table: Table) -> Table:
    table = _with_second_header(table)
    table = _rewritten(table, list(map(_with_sense, table.columns)), list(table.rows))
    table = _with_complex_joined(table)
    parts = {column: role for column in table.columns if (role := _role(table, column))}
    if not parts:
        return table
    groups = [_Group(column) for column in table.columns if column not in parts]
    for column, role in parts.items():
        setattr(_group_of(table, column, role, groups), role, column)
    split = [group for group in groups if group.angle or group.radius]
    if any(group.radius and not _stems(group.radius) - {""} for group in split):
        _require_every_radius(table, groups)
    rows = []
    for row in table.rows:
        cells = list(row.cells)
        for group in split:
            row.require_cells(filter(None, (group.size, group.angle, group.radius)))
            cells[group.size.index] = _joined(row, group)
        rows.append(replace(row, cells=cells))
    columns = [_renamed(group, split) if group in split else group.size for group in groups]
    for at, group in enumerate(groups):
        if group.angle:
            said = group.angle.sense or "lead" * ("lead" in _words(group.angle))
            columns[at] = replace(columns[at], sense=said or group.size.sense)
    return _rewritten(table, columns, rows)


def _rewritten(table: Table, columns: list[Column], rows: list[Row]) -> Table:
    result = Table(table.source, layout=replace(table.layout, columns=tuple(columns)))
    result.rows = tuple(rows)
    return result


def _with_sense(column: Column) -> Column:
    """Take `(lead)` or `with rotation` out of a header. `lead bearing` is a name."""
    written = plain(column.header)
    if not (match := _SENSE.search(written)):
        return column
    header = re.sub(r" ?(\(\)|\[\])", "", written.replace(match[0], "")).strip()
    name, unit = split_header(header)
    bracketed = re.match(r"[^(\[]*[)\]]", written[match.end() :])
    if not match[1] and not (bracketed and (not unit or known_unit(unit))):
        return column
    unit = unit or known_unit(column.unit)
    return replace(column, header=header, name=name, unit=unit, sense=key_of(match[1] or match[2]))


def _with_complex_joined(table: Table) -> Table:
    """`A I` beside `A Q`, or `A re` beside `A im`, becomes `A` with cells like `-3+4i`."""
    columns, rows = list(table.columns), [replace(row, cells=[*row.cells]) for row in table.rows]
    reals = [column for column in columns if _REAL.search(column.name)]
    for real, imag in itertools.product(reals, table.columns):
        name = _REAL.sub("", real.name)
        if (
            imag not in columns
            or real not in columns
            or _IMAGINARY.subn("", imag.name) != (name, 1)
        ):
            continue
        for row in rows:
            row.require_cells((real, imag))
            if not (is_blank(row.text(real)) and is_blank(row.text(imag))):
                value = complex(row.number_in(real), row.number_in(imag))
                row.cells[real.index] = f"{value.real:.15e}{value.imag:+.15e}i"
        name, unit = name.strip(" _-.") or "A", known_unit(real.unit)
        columns[columns.index(real)] = Column(
            real.index, with_unit(name, unit), name, unit, sense=real.sense or imag.sense
        )
        columns.remove(imag)
    return _rewritten(table, columns, rows)


def _with_second_header(table: Table) -> Table:
    """`A` in a merged cell, over `amplitude` and `phase`."""
    first, *rows = table.rows
    words = {word for cell in first.cells for word in key_of(cell).split()}
    if not rows or any(map(is_value, first.cells)) or not words & _ANGLE:
        return table
    columns, above = [], ""
    for column in table.columns:
        below = first.text(column)
        above = column.header or (above if below else "")
        header = f"{above} {below}".strip()
        name, unit = split_header(header)
        if (own := split_header(below)[1]) and "(" in above:  # `A (mm/s)` over `phase (°)`
            name, unit = f"{split_header(above)[0]} {split_header(below)[0]}", own
        elif not column.header and set(key_of(below).split()) & (_ANGLE | _RADIUS):
            unit = own
        columns.append(replace(column, header=header, name=name, unit=unit))
    return _rewritten(table, columns, rows)


def _role(table: Table, column: Column) -> str | None:
    words = _words(column)
    if words & _ANGLE or {column.unit, known_unit(column.header)} & set(UNITS["angle"]):
        role = "angle"
    elif words & _RADIUS:
        role = "radius"
    else:
        return None
    cells = [plain(text) for row in table.rows if not is_blank(text := row.text(column))]
    # Whole vectors, as under `angle drive`, and words, as under `lead engineer`, are no part.
    if any(map(is_polar, cells)) or (cells and not any(map(is_value, cells))):
        return None
    return role


def _stems(column: Column) -> set[str]:
    """What the header says besides its part: `a` for `A phase (°)`. `motor in` has no unit."""
    texts = {column.name, re.sub(r"[(\[].*?[)\]]|\br ?=.*", "", column.header)}
    parts = _ANGLE | _RADIUS | _SIZE
    return {" ".join(word for word in key_of(text).split() if word not in parts) for text in texts}


def _is_plane(column: Column) -> bool:
    return any(stem.startswith("plane") for stem in _stems(column))


def _group_of(table: Table, column: Column, role: str, groups: list[_Group]) -> _Group:
    """That of the column with the same name, or else of the nearest on the left."""
    stems = _stems(column)
    left = [group for group in groups if group.size.index < column.index][-1:]
    alike = [group for group in groups if _stems(group.size) & stems and group.size.header]
    found = alike if len(alike) == 1 else [each for each in left if each in alike or "" in stems]
    if not found or getattr(found[0], role) or (role == "radius" and not _is_plane(found[0].size)):
        example = "'A amplitude' and 'A phase'" if role == "angle" else "'plane 1 radius'"
        raise table.error(
            f"it is not clear which column this {role} belongs to. The columns are "
            f"{table.listing}. Name them like {example}.",
            column,
        )
    return found[0]


def _require_every_radius(table: Table, groups: list[_Group]) -> None:
    for group in groups:
        if _is_plane(group.size) and not (group.radius or _words(group.size) & _READING):
            raise table.error(
                "it is not clear whether the column of radii holds for this plane too. "
                "Give each plane its own, named like 'plane 1 radius'.",
                group.size,
            )


def _words(column: Column) -> set[str]:
    return set(column.key.split())


def _renamed(group: _Group, split: list[_Group]) -> Column:
    """`A amplitude (mm/s)` becomes `A (mm/s)`."""
    column = group.size
    header = column.header
    for word in _words(column) & _SIZE:
        header = re.sub(rf"(?i:[ _.-]*{word}[_.-]*)(?![a-z])", " ", header, count=1)
    header = " ".join(header.split())
    if header == column.header or not _stems(column) - {""}:
        return column
    twins = [each for each in split if _stems(each.size) & _stems(column)]
    if _is_plane(column) and len(twins) > 1 and _words(column) & _READING:
        header = f"at {header}"  # the sensor at a plane, beside that plane's weights
    name, unit = split_header(header)
    if column.name == column.header:  # any unit is from a row of units
        unit = column.unit or unit
    return replace(column, header=header, name=name, unit=unit)


def _joined(row: Row, group: _Group) -> str:
    text = row.text(group.size)
    angle = row.text(group.angle) if group.angle else ""
    weighs = bool(re.search("[1-9]", plain(text)))
    if not weighs and is_value(text) and _is_plane(group.size):
        return text
    if group.angle and not is_blank(angle):
        with row.blame(group.angle):
            angle_deg = parse_angle(angle, group.angle.unit)
            if is_polar(plain(text)) or (is_blank(text) and angle_deg):
                has = "is empty" if is_blank(text) else "has an angle already"
                raise InputError(f"{quote(group.size.label)} {has}. Correct one of the two cells.")
        size, *uncertainty = _UNCERTAINTY.split(text, maxsplit=1)
        if is_quantity(plain(size)):  # anything else is reported later, as it was written
            text = f"{size}@{angle_deg:.10g}°{''.join(uncertainty)}"
    elif group.angle and weighs and not is_polar(plain(text)) and _is_plane(group.size):
        raise row.error("the weight's angle is missing. Fill it in.", group.angle)
    if group.radius and weighs and is_polar(plain(text)) and not is_blank(row.text(group.radius)):
        with row.blame(group.radius):
            radius, unit = split_quantity(row.text(group.radius), group.radius.marks)
            if len(re.findall("[@∠]", text)) > 1:
                raise InputError("there are several weights. Give each its own, like 2@90 r=40 mm.")
        text += f" r={radius:.9e} {unit or group.radius.unit}".rstrip()
    return text
