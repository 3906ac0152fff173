"""Ways to vary a method's example worksheet, for the gravity and density tests."""

import pytest

from methods import InputError, calculate
from methods.catalogue import method
from methods.core.cells import assemble, flatten


def varied(method_id, standard, changes):
    """The example with some cells, named by path, changed or emptied."""
    declared = method(method_id)
    cells = dict(flatten(declared.example(declared.standard(standard))))
    return assemble(cells | changes) | {"standard": standard}


def unmet(method_id, standard, changes):
    """The status of each check that does not pass."""
    result = calculate(method_id, varied(method_id, standard, changes))
    return {check.id: check.status for check in result.checks if check.status != "pass"}


def refused_cell(method_id, standard, changes):
    with pytest.raises(InputError) as refusal:
        calculate(method_id, varied(method_id, standard, changes))
    return refusal.value.problems[0].path
