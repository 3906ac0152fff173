"""A worksheet in JSON."""

import json
from typing import Any

from exports.tabular import decode
from exports.tabular.model import shown
from exports.worksheet_file.draft import Draft
from methods import InputError


def read_json(draft: Draft, content: bytes) -> None:
    name = draft.filename
    text, notices = decode(content, name)
    if not text.strip():
        raise InputError(name, "is empty")
    try:
        data = json.loads(text, object_pairs_hook=_once_each, parse_int=_integer)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError(place, f"is not valid JSON: {error.msg}") from None
    except KeyError as error:
        raise InputError(name, f"gives {shown(error.args[0])} twice; keep one") from None
    except RecursionError:
        raise InputError(name, "is nested too deeply to be a worksheet") from None
    if not isinstance(data, dict):
        example = f"`soilbench methods {draft.method.id}`"
        raise InputError(name, f"should be a JSON object of named fields, as {example} prints")
    draft.data.update(data)
    draft.notices += notices


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise KeyError(key)
        fields[key] = value
    return fields


def _integer(digits: str) -> float:
    """Python refuses an integer of thousands of digits; as infinity, its cell can be named."""
    return int(digits) if len(digits) < 100 else float(digits)
