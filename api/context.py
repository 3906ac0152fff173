"""What routes are given, and the parameters that several share."""

from typing import Annotated

from fastapi import Depends, Path, Query, Request
from pydantic import BaseModel, ConfigDict, StringConstraints

from acquisition.bench import Bench
from acquisition.store.readings import LAST_SEQ


async def _bench(request: Request) -> Bench:
    bench: Bench = request.app.state.bench
    return bench


TheBench = Annotated[Bench, Depends(_bench)]
RowId = Annotated[int, Path(ge=1, le=LAST_SEQ)]
Before = Annotated[int, Query(ge=1, le=LAST_SEQ, description="The `next` of the last page")]
PageSize = Annotated[int, Query(ge=1, le=200)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]


class Body(BaseModel):
    """A request's body. A misspelt key is refused, not passed over."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
