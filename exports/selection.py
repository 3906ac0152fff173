"""Which runs go into the file of a sample or a project."""

from sqlite3 import Connection

from acquisition import samples
from acquisition.errors import BenchError, ConflictError, NotFoundError
from acquisition.runs import table
from exports.formats import Scope

MOST_RUNS = 200


def select(
    db: Connection, sample: str | None, project: str | None, approved_only: bool = False
) -> tuple[Scope, list[int]]:
    """Oldest first, with those of one sample together. Cancelled runs are left out."""
    scope: Scope
    if sample is not None and project is None:
        scope, name, condition = "sample", samples.get(db, sample).id, "sample = ?"
    elif project is not None and sample is None:
        scope, name = "project", project
        condition = "sample IN (SELECT id FROM samples WHERE project = ?)"
        if not samples.find_project(db, project):
            raise NotFoundError(f"There is no project {project!r}.")
    else:
        raise BenchError("Name either a sample or a project.")
    wanted = "+status = 'approved'" if approved_only else "+status != 'cancelled'"
    runs = table.select(db, f"{condition} AND {wanted}", name, limit=MOST_RUNS + 1)[::-1]
    subject = f"{scope.capitalize()} {name!r}"
    if not runs:
        raise NotFoundError(
            f"{subject} has no {'approved ' if approved_only else ''}run to export."
        )
    if len(runs) > MOST_RUNS:
        raise ConflictError(
            f"{subject} has more than {MOST_RUNS} runs, which is the most that one file takes. "
            f"Export it {'sample by sample' if scope == 'project' else 'run by run'}."
        )
    order = list(dict.fromkeys(run.sample for run in runs))
    return scope, [run.id for run in sorted(runs, key=lambda run: order.index(run.sample))]
