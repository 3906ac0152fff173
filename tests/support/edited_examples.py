"""A method's example with a few cells changed, to show one check or refusal at a time."""

import pytest

from methods import InputError, calculate
from methods.catalogue import method
from methods.core.cells import assemble, flatten


def varied(method_id, changes, standard_id=None):
    """The example, with `changes` by path. None empties a cell."""
    declared = method(method_id)
    standard = declared.standard(standard_id)
    cells = dict(flatten(declared.example(standard))) | changes
    return assemble(cells) | {"standard": standard.id}


def edited(method_id, changes, standard_id=None):
    return calculate(method_id, varied(method_id, changes, standard_id))


def unmet(result):
    """The status of each check that does not pass."""
    return {check.id: check.status for check in result.checks if check.status != "pass"}


def refused_cell(method_id, changes, standard_id=None):
    with pytest.raises(InputError) as refusal:
        edited(method_id, changes, standard_id)
    return refusal.value.problems[0].path
