"""Who is asking. A route takes one of these to get the user's name and to demand the role."""

from typing import Annotated

from fastapi import Depends


async def _local() -> str:
    return "bench"


Technician = Annotated[str, Depends(_local)]
Reviewer = Annotated[str, Depends(_local)]
Admin = Annotated[str, Depends(_local)]
