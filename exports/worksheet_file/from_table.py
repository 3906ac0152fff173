"""A worksheet from a table whose columns are the fields of a row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exports.tabular import Numbers, Row, Table, read_table
from exports.tabular.model import shown
from exports.worksheet_file.columns import Column, Destination, columns, destinations
from exports.worksheet_file.draft import Draft
from exports.worksheet_file.headings import letters, unit_for
from methods import InputError
from methods.core import units
from methods.core.cells import value_at
from methods.core.checks import check

MOST_GAPS_TOLD = 5
_NOTHING = re.compile(r"[-–—]*|n/?a|null", re.IGNORECASE)
_SETTING = re.compile(r"#? *([^:=\t]+)[:=\t][\t ]*([^\t]+)")


def read_rows(draft: Draft, content: bytes, ignore: Sequence[str], sheet: str | None) -> None:
    possible, ignored = destinations(draft.method), set(map(letters, ignore))

    def known(heading: str) -> bool:
        fills = any(each.meanings(heading) or each.groups_by(heading) for each in possible)
        return fills and letters(heading) not in ignored

    table = read_table(content, draft.filename, known, sheet, expected=possible[0].fields())
    destination = max(possible, key=lambda each: sum(map(bool, map(each.meanings, table.header))))
    if destination is not possible[0]:
        table.notices.append(f"By their headings, the rows were read as {destination.path}.")
    names = [letters(heading) for heading in table.header]
    skipped = [n for n, name in enumerate(names) if name in ignored]
    standard = [n for n, name in enumerate(names) if name == "standard" and n not in skipped]
    groups = [n for n, name in enumerate(names) if destination.groups_by(name) and n not in skipped]
    found = columns(table, destination, [*skipped, *standard, *groups[:1]])
    if table.rows:
        table, found = _with_units_row(table, found)
    _refuse_wrong_length(table, destination)
    _read_titles(draft, table)
    for number in standard:
        for row in (row for row in table.rows if row.cells[number]):
            _put_constant(
                draft, "standard", row.cells[number].lower(), table.place(row.line, number)
            )
    _fill(draft, table, found, _row_paths(table, destination, groups))
    draft.notices += [*table.notices, *_assumed_units(table, found)]
    _warn_of_gaps(draft, table, found)


def _with_units_row(table: Table, found: list[Column]) -> tuple[Table, list[Column]]:
    """Units may stand on a line of their own, under the headings."""
    cells = table.rows[0].cells
    numeric = [each for each in found if each.target.numeric and not _is_empty(table.rows[0], each)]
    stated = {each.number: unit_for(each.target.node, cells[each.number]) for each in numeric}
    if not any(stated.values()) or any(cells[number][0].isdigit() for number in stated):
        return table, found
    for number, _, target in numeric:
        if target.node.unit and (not stated[number] or target.unit not in (None, stated[number])):
            place = table.place(table.rows[0].line, number)
            raise InputError(place, f"the unit {shown(cells[number])} does not fit the heading")
    return replace(table, rows=table.rows[1:]), [
        each._replace(target=each.target._replace(unit=stated.get(each.number) or each.target.unit))
        for each in found
    ]


def _refuse_wrong_length(table: Table, destination: Destination) -> None:
    if not table.rows:
        raise InputError(table.name, "has headings but no rows under them")
    if not destination.path and len(table.rows) > 1:
        place = table.place(table.rows[1].line)
        raise InputError(place, "is a second row, but this method takes one; use a file for each")


def _read_titles(draft: Draft, table: Table) -> None:
    """A line such as `Mould volume: 944` above the header fills that cell."""
    top = Destination("", {"top": draft.method.worksheet})
    for row in table.titles:
        text, place = "\t".join(filter(None, row.cells)), table.place(row.line)
        name, value = match.groups() if (match := _SETTING.fullmatch(text)) else ("", "")
        found = [target for _, target in top.meanings(name)]
        if letters(name) == "standard":
            draft.put("standard", value.lower(), place)
        elif len(found) == 1 and found[0].numeric and value[0].isdigit():
            draft.put_text(found[0], value, place)
            table.notices.append(f"{place} was read as {found[0].path}.")
        else:
            title = shown(text.replace("\t", " "))
            table.notices.append(f"{place} was passed over as a title: {title}.")


def _row_paths(table: Table, destination: Destination, groups: list[int]) -> list[str]:
    """Where each row goes. An empty `specimen` cell, as when merged, means the one above."""
    if not groups:
        return [f"{destination.path}.{n}" for n in range(len(table.rows))]
    labels: list[str] = []
    for row in table.rows:
        if not (row.cells[groups[0]] or labels):
            raise InputError(table.place(row.line, groups[0]), "is empty")
        labels.append(row.cells[groups[0]].casefold() or labels[-1])
    order = sorted(set(labels), key=lambda label: (len(label), label))
    parent, _, name = destination.path.split(".")
    if order != [str(n) for n, _ in enumerate(order, 1)]:
        table.notices.append(f"The {parent} are numbered from 1 as {shown(', '.join(order))}.")
    rows = {label: (n, iter(range(len(labels)))) for n, label in enumerate(order)}
    return [f"{parent}.{rows[label][0]}.{name}.{next(rows[label][1])}" for label in labels]


def _fill(draft: Draft, table: Table, found: list[Column], row_paths: list[str]) -> None:
    numbers = Numbers(table, [each.number for each in found if each.target.numeric])
    for row, row_path in zip(table.rows, row_paths, strict=True):
        draft.places[row_path] = table.place(row.line)
        prefixes = {"row": f"{row_path}.", "parent": f"{row_path.rsplit('.', 2)[0]}.", "top": ""}
        for column in found:
            if _is_empty(row, column):
                continue
            place, name = table.place(row.line, column.number), column.target.path
            value = _value(numbers, row, column, place)
            if table.header[column.number].lower() != name:
                place += f" (as {name})"
            _put_constant(draft, prefixes[column.level] + name, value, place)


def _put_constant(draft: Draft, path: str, value: Any, place: str) -> None:
    if path not in draft.places:
        draft.put(path, value, place)
    elif value_at(draft.data, path) != value:
        raise InputError(place, f"differs from {draft.places[path]}, but a test has only one")


def _is_empty(row: Row, column: Column) -> bool:
    return bool(_NOTHING.fullmatch(row.cells[column.number]))


def _value(numbers: Numbers, row: Row, column: Column, place: str) -> str | float:
    text, target = row.cells[column.number], column.target
    if word := target.word(text):
        return word
    if not target.numeric:
        return str(text)
    value, written = numbers.read(row, column.number)
    own = target.node.unit
    unit = unit_for(target.node, written) if written else target.unit or own
    if unit is None:
        wanted = f"a number in {units.pretty(own)}" if own else "a plain number"
        raise InputError(place, f"{shown(text)} should be {wanted}")
    return units.convert(value, unit, own)


def _assumed_units(table: Table, found: list[Column]) -> list[str]:
    return [
        f"{table.place(table.header_line, number)} names no unit; {target.node.unit_label} is used."
        for number, _, target in found
        if target.unit is None and target.node.unit not in ("", "%")
    ]


def _warn_of_gaps(draft: Draft, table: Table, found: list[Column]) -> None:
    """A check, not a notice, because the result may stand on fewer rows than the file has."""
    readings = [each for each in found if each.level == "row" and each.target.numeric]
    used = [each for each in readings if not all(_is_empty(row, each) for row in table.rows)]
    gaps = [
        f"line {row.line} has no {each.target.path}"
        for row in table.rows
        for each in used
        if _is_empty(row, each)
    ]
    if gaps:
        untold = len(gaps) - MOST_GAPS_TOLD
        told = "; ".join(gaps[:MOST_GAPS_TOLD]) + (f"; and {untold} more" if untold > 0 else "")
        remedy = "A row that lacks a value that it needs does not count. Fill it in or remove it."
        rule = f"Some rows are partly filled: {told}."
        draft.checks.append(check("partly-filled", "Input file", False, rule, remedy, "warn"))
