"""Checks: a tolerance of a standard, held against what was measured."""

from typing import Literal

from pydantic import BaseModel

from methods.core import units
from methods.core.rounding import decimal, plain, significant

Status = Literal["pass", "warn", "fail", "pending"]
Severity = Literal["warn", "fail"]


class Check(BaseModel, frozen=True):
    """An id is unique within a result; a row's check ends in its number, as in `swell.2`."""

    id: str
    status: Status
    message: str
    clause: str


def check(
    check_id: str,
    clause: str,
    holds: bool | None,
    rule: str,
    remedy: str,
    severity: Severity = "fail",
) -> Check:
    """`rule` says what is asked and `remedy` what to do if it is not met. None is pending."""
    if holds is None:
        return Check(id=check_id, status="pending", message=rule, clause=clause)
    if holds:
        return Check(id=check_id, status="pass", message=rule, clause=clause)
    return Check(id=check_id, status=severity, message=f"{rule} {remedy}", clause=clause)


def within(
    check_id: str,
    clause: str,
    what: str,
    value: float | None,
    unit: str,
    *,
    low: float | None = None,
    high: float | None = None,
    remedy: str,
    severity: Severity = "fail",
) -> Check:
    """A value against its limits, which belong to the allowed range."""
    unit = f" {units.pretty(unit)}" if unit else ""
    if low is not None and high is not None:
        allowed = f"{_shown(low)} to {_shown(high)}{unit}"
    elif low is not None:
        allowed = f"at least {_shown(low)}{unit}"
    else:
        allowed = f"at most {_shown(high or 0)}{unit}"
    if value is None:
        return check(check_id, clause, None, f"{what} must be {allowed}.", remedy)
    holds = inside(value, low, high)
    shown = _shown(value)
    if inside(float(shown), low, high) != holds:
        shown = plain(round(value, 9))
    rule = f"{what} is {shown}{unit}; it must be {allowed}."
    return check(check_id, clause, holds, rule, remedy, severity)


def inside(value: float, low: float | None = None, high: float | None = None) -> bool:
    """Compare as on paper: 8.3 - 8.1 is 0.2, whatever binary arithmetic makes of it."""
    exact = decimal(round(value, 9))
    return (low is None or exact >= decimal(low)) and (high is None or exact <= decimal(high))


def _shown(value: float) -> str:
    return plain(float(significant(4 if abs(value) < 1000 else 5)(round(value, 9))))
