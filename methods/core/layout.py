"""A sheet's declaration as plain data, from which forms, reports and files are laid out."""

from collections.abc import Sequence
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from annotated_types import MaxLen
from pydantic import BaseModel

from methods.core import units
from methods.core.sheet import Sheet, Source, cell

NodeKind = Literal["number", "integer", "text", "choice", "boolean", "group", "table"]
_SCALARS: dict[type, NodeKind] = {float: "number", int: "integer", bool: "boolean", str: "text"}


class Node(BaseModel, frozen=True):
    """One field. A number's `choices` are the words that it also takes, such as `NP`."""

    name: str
    label: str
    kind: NodeKind
    unit: str = ""
    unit_label: str = ""
    hint: str = ""
    rare: bool = False
    headline: bool = False
    source: Source | None = None
    resolution: float | None = None
    after_oven: bool = False
    register_kind: str | None = None
    supplies: dict[str, str] = {}
    choices: list[str] = []
    start_rows: int = 0
    most_rows: int | None = None
    fields: list["Node"] = []


@cache
def layout(sheet: type[Sheet], standard: str | None = None) -> list[Node]:
    """The fields in the order declared; with a standard, only those on its form."""
    return [
        _node(sheet, name, standard)
        for name in sheet.model_fields
        if standard is None or not cell(sheet, name).only or standard in cell(sheet, name).only
    ]


def inner_sheet(sheet: type[Sheet], name: str) -> type[Sheet] | None:
    """The class of a group, or of a table's rows."""
    annotation = sheet.model_fields[name].annotation
    inner = get_args(annotation)[0] if get_origin(annotation) is list else annotation
    return inner if isinstance(inner, type) and issubclass(inner, Sheet) else None


def find(nodes: Sequence[Node], path: str) -> Node | None:
    """The field at a cell's path, such as `specimens.0.tin.wet_g`. Row numbers are passed over."""
    node = None
    for name in (part for part in path.split(".") if not part.isdigit()):
        node = next((each for each in nodes if each.name == name), None)
        if node is None:
            return None
        nodes = node.fields
    return node


def _node(sheet: type[Sheet], name: str, standard: str | None) -> Node:
    info, declared, inner = sheet.model_fields[name], cell(sheet, name), inner_sheet(sheet, name)
    kind, choices = _kind(info.annotation)
    limits = [item.max_length for item in info.metadata if isinstance(item, MaxLen)]
    return Node(
        name=name,
        label=declared.label,
        kind=kind,
        unit=declared.unit,
        unit_label=units.pretty(declared.unit),
        hint=declared.hint,
        rare=declared.rare,
        headline=declared.headline,
        source=declared.source,
        resolution=declared.resolution,
        after_oven=declared.after_oven,
        register_kind=declared.register,
        supplies=declared.supplies,
        choices=choices,
        start_rows=declared.start_rows,
        most_rows=limits[0] if kind == "table" and limits else None,
        fields=layout(inner, standard) if inner else [],
    )


def _kind(annotation: Any) -> tuple[NodeKind, list[str]]:
    if get_origin(annotation) is list:
        return "table", []
    if get_origin(annotation) not in (Union, UnionType):
        return "group", []
    options = [option for option in get_args(annotation) if option is not NoneType]
    literals = [option for option in options if get_origin(option) is Literal]
    choices = [word for literal in literals for word in get_args(literal)]
    plain = [getattr(option, "__origin__", option) for option in options if option not in literals]
    return (_SCALARS[plain[0]] if plain else "choice"), choices
