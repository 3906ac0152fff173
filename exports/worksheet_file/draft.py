"""A worksheet in the making, which remembers where each cell came from."""

from dataclasses import dataclass, field
from typing import Any

from exports.tabular.model import shown
from exports.worksheet_file.headings import Target, targets
from methods import InputError
from methods.catalogue import AnyMethod
from methods.core.cells import locate
from methods.core.checks import Check
from methods.core.errors import Problem
from methods.core.sheet import spellings


@dataclass
class Draft:
    method: AnyMethod
    filename: str
    data: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    """By the path of a cell or a row."""
    notices: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)

    def put(self, path: str, value: Any, place: str) -> dict[str, Any]:
        """Fill a cell, and give the row or group that holds it."""
        *parents, name = parts = path.split(".")
        at: Any = self.data
        for part, following in zip(parents, parts[1:], strict=True):
            kind = list if following.isdigit() else dict
            if part.isdigit():
                at.extend({} for _ in range(len(at), int(part) + 1))
            elif at.get(part) is None:
                at[part] = kind()
            at = at[int(part) if part.isdigit() else part]
            if not isinstance(at, kind):
                raise InputError(place, f"{self.filename} has no such row or group to put it in")
        at[name] = value
        self.places[path] = place
        holder: dict[str, Any] = at
        return holder

    def put_text(self, target: Target, text: str, place: str) -> None:
        """Replace a cell, in whichever unit the file gave it. The worksheet reads the text."""
        other_unit = target.unit not in (None, target.node.unit)
        value = target.word(text) or (f"{text} {target.unit}" if text and other_unit else text)
        holder = self.put(target.path, value or None, place)
        sheet, _ = locate(self.method.worksheet, target.path)
        for key, (name, _) in spellings(sheet).items():
            if name == target.node.name != key:
                holder.pop(key, None)

    def override(self, setting: str) -> None:
        path, equals, text = (part.strip() for part in setting.partition("="))
        place = f"--set {shown(path)}"
        if not equals:
            raise InputError(place, "write PATH=VALUE, as in --set remarks=soaked")
        if path == "standard":
            self.put(path, text, place)
        elif found := targets(self.method.worksheet, path):
            self.put_text(found[0], text, place)
        else:
            example = f"`soilbench methods {self.method.id}`"
            raise InputError(place, f"is not a cell of this worksheet; {example} prints one")

    def located(self, error: InputError) -> InputError:
        """The same problems, each named by its place in the file."""
        first, *more = error.problems
        named = f"{self.filename}, "
        others = (
            Problem(path=self._place(each.path).removeprefix(named), message=each.message)
            for each in more
        )
        return InputError(self._place(first.path), first.message, others)

    def _place(self, path: str) -> str:
        if path in self.places:
            return self.places[path]
        row = max((row for row in self.places if path.startswith(f"{row}.")), key=len, default="")
        if row:
            return f"{self.places[row]}, {path.removeprefix(f'{row}.')}"
        return f"{self.filename}, {path}" if path else self.filename
