"""What each column of a table fills, and which columns may be passed over."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal, NamedTuple

from exports.tabular import Table
from exports.worksheet_file.headings import Target, letters, targets
from methods import InputError
from methods.catalogue import AnyMethod
from methods.core import units
from methods.core.layout import inner_sheet, layout
from methods.core.sheet import Sheet

Level = Literal["row", "parent", "top"]

_REMARKS = re.compile(
    r"(note|remark|comment|observation|description)s?|(test)?date(time|tested)?|timestamp"
    r"|operator|technician|(tested|checked)by"
)
_LABELS = re.compile(
    r"(sample|specimen|test|trial|point|row|index|serial|s|sl|sr|project|run)?(no|nr|number|id)?"
)
_DECIDING = re.compile(r"units?|status|valid|void|use[d]?|include[d]?|reject(ed)?|yes|true|false")
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' ]*(e[-+]?\d+)?\s*[^\d\s]*", re.IGNORECASE)
_DECIMAL = re.compile(r"\d+[.,]\d+")


class Column(NamedTuple):
    number: int
    level: Level
    target: Target


@dataclass(frozen=True)
class Destination:
    """The table that a file's rows fill, and the sheets round it, the innermost first."""

    path: str
    sheets: dict[Level, type[Sheet]]

    def meanings(self, heading: str) -> list[tuple[Level, Target]]:
        if _REMARKS.fullmatch(letters(heading)):
            return []
        for level, sheet in self.sheets.items():
            found = targets(sheet, heading)
            if _LABELS.fullmatch(letters(heading)):
                found = [target for target in found if not target.numeric]
            if found:
                return [(level, target) for target in found]
        return []

    def groups_by(self, heading: str) -> bool:
        """Whether this is the `specimen` column, where the table is `specimens.0.curve`."""
        parent = self.path.partition(".")[0].removesuffix("s")
        return "parent" in self.sheets and bool(
            re.fullmatch(f"{parent}(no|number|id)?", letters(heading))
        )

    def fields(self) -> list[str]:
        innermost = next(iter(self.sheets.values()))
        cells = [node.name for node in layout(innermost) if not node.fields]
        return [name for name in cells if name not in ("remarks", "departures")]


def destinations(method: AnyMethod) -> list[Destination]:
    """The method's own table, and then those beside it, such as the cone beside the cup."""
    sheets: dict[Level, type[Sheet]] = {"top": method.worksheet}
    if not method.table:
        return [Destination("", sheets)]
    prefix, dot, usual = method.table.rpartition(".")
    holder: type[Sheet] = method.worksheet
    if parent := prefix and inner_sheet(holder, prefix.partition(".")[0]):
        holder, sheets = parent, {"parent": parent, **sheets}
    others = [node.name for node in layout(holder) if node.kind == "table" and not node.source]
    return [
        Destination(prefix + dot + name, {"row": row, **sheets})
        for name in dict.fromkeys([usual, *others])
        if (row := inner_sheet(holder, name))
    ]


def columns(table: Table, destination: Destination, skipped: Sequence[int]) -> list[Column]:
    """Refuses a column that is unknown and could matter, and two that fill one cell."""
    meanings = {
        number: destination.meanings(heading)
        for number, heading in enumerate(table.header)
        if number not in skipped
    }
    certain = {(each[0][0], each[0][1].path) for each in meanings.values() if len(each) == 1}
    chosen: dict[tuple[Level, str], Column] = {}
    for number, possible in meanings.items():
        if not possible:
            _pass_over(table, number, destination)
            continue
        free = [(level, each) for level, each in possible if (level, each.path) not in certain]
        level, target = _likeliest(table, number, free or possible[:1])
        if (level, target.path) in chosen:
            place = table.place(table.header_line, number)
            raise InputError(place, f"gives {target.path} a second time; keep one column")
        chosen[level, target.path] = Column(number, level, target)
    return list(chosen.values())


def _values(table: Table, number: int) -> list[str]:
    return [row.cells[number] for row in table.rows if row.cells[number]]


def _likeliest(
    table: Table, number: int, possible: list[tuple[Level, Target]]
) -> tuple[Level, Target]:
    """Under `Tin`, 14.21 is a mass and 14 is the tin's number."""
    weighed = any(map(_DECIMAL.fullmatch, _values(table, number)))
    fitting = [each for each in possible if each[1].numeric == weighed] or possible
    if len(fitting) > 1 and letters(fitting[0][1].path) != letters(table.header[number]):
        names = " or ".join(target.path for _, target in fitting)
        raise InputError(table.place(table.header_line, number), f"could be {names}; write which")
    return fitting[0]


def _pass_over(table: Table, number: int, destination: Destination) -> None:
    heading, values = table.header[number], _values(table, number)
    place, fields = table.place(table.header_line, number), destination.fields()
    if not values:
        return
    close = get_close_matches(heading.lower(), fields, n=1, cutoff=0.7)
    if doubt := _doubt(letters(heading), values, misspelt=bool(close)):
        ignore = f"--ignore {heading!r:.60}"
        raise InputError(place, f"{doubt} {', '.join(close or fields)}, or pass {ignore}")
    table.notices.append(f"{place} was passed over.")


def _doubt(heading: str, values: list[str], misspelt: bool) -> str | None:
    """Why an unknown column could change the result."""
    if _REMARKS.fullmatch(heading):
        return None
    counts = Counter(values)
    if 1 < len(counts) <= len(values) / 2:
        return "may sort the rows into several tests; split the file, or name it one of"
    counts_up = all(value.isdigit() for value in values)
    if _LABELS.fullmatch(heading) and (heading or counts_up):
        return None
    deciding = any(_DECIDING.fullmatch(letters(word)) for word in (heading, *counts))
    measured = any(_NUMBER.fullmatch(value) or units.named(value) for value in counts)
    if misspelt or deciding or measured:
        return "is unknown, and could change the result; name it one of"
    return None
