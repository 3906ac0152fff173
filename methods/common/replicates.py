"""Determinations that are made several times over, one to a row."""

from collections.abc import Iterable, Iterator

from methods.common.partial import known, mean, spread
from methods.core.cells import flatten
from methods.core.checks import Check, check, within
from methods.core.sheet import Sheet


def begun(row: Sheet) -> bool:
    """A form shows spare rows. One with anything in it is waited for."""
    return any(value != "" for _, value in flatten(row.model_dump()))


def mean_of(values: Iterable[float | None], least: int) -> float | None:
    """The mean, once there are as many values as the standard asks."""
    present = known(values)
    return mean(present) if len(present) >= least else None


def check_count(table: str, clause: str, values: Iterable[float | None], least: int) -> Check:
    count = len(known(values))
    rule = f"Finished rows in the {table} table: {count}; at least {least} needed."
    return check(f"{table}-count", clause, count >= least or None, rule, "")


def check_agreement(
    check_id: str, clause: str, what: str, values: Iterable[float | None], unit: str, most: float
) -> Iterator[Check]:
    """A mean would hide one bad weighing. The texts set no limit, so this only warns."""
    yield from recorded(
        within(
            check_id,
            clause,
            f"The range of {what}",
            spread(values),
            unit,
            high=most,
            remedy="Look for a wrong weighing, and repeat the odd determination.",
            severity="warn",
        )
    )


def recorded(*checks: Check) -> Iterator[Check]:
    """Checks on cells that the printed form lacks count only once those are filled."""
    return (each for each in checks if each.status != "pending")
