"""A liquid limit or plasticity index as it is reported: a number, or NP."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import Field

from methods.core.rounding import whole

HIGHEST_LIMIT = 1000

Limit = Annotated[float, Field(ge=0, le=HIGHEST_LIMIT)] | Literal["NP"] | None


def number_or_nonplastic(given: Any) -> Limit:
    """For a validator: one message, where the union would give one for each of its members."""
    written = str(given).strip().upper()
    if written.replace(".", "") == "NP":
        return "NP"
    with suppress(ValueError):
        if "_" not in written and 0 <= (value := float(written.removesuffix("%"))) <= HIGHEST_LIMIT:
            return value
    raise ValueError(f"should be NP or a number, 0 to {HIGHEST_LIMIT} (got {given!r:.40})")


def whole_limit(limit: Limit) -> int | None:
    """Limits are compared as whole numbers, and NP counts as zero."""
    return None if limit is None else 0 if limit == "NP" else whole(limit)
