"""Every error leaves as JSON whose `detail` names the cause."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from acquisition.errors import BenchError, BusyError, ConflictError, NotFoundError, StorageError
from methods import InputError

STATUSES: dict[type[Exception], int] = {
    NotFoundError: 404,
    ConflictError: 409,
    BusyError: 503,
    StorageError: 507,
    BenchError: 422,
}


def install(app: FastAPI) -> None:
    app.add_exception_handler(BenchError, _refused)
    app.add_exception_handler(InputError, _invalid)
    app.add_exception_handler(RequestValidationError, _invalid)
    app.add_exception_handler(Exception, _failed)


async def _refused(_: Request, error: Exception) -> JSONResponse:
    status = next(status for kind, status in STATUSES.items() if isinstance(error, kind))
    return JSONResponse({"detail": str(error)}, status)


async def _invalid(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        errors = ({**each, "loc": each["loc"][1:] or each["loc"]} for each in error.errors())
        error = InputError.from_pydantic(errors)
    assert isinstance(error, InputError)
    problems = [problem.model_dump() for problem in error.problems[:100]]
    return JSONResponse({"detail": str(error), "problems": problems}, 422)


async def _failed(_: Request, error: Exception) -> JSONResponse:
    detail = f"soilbench met a fault of its own ({type(error).__name__}). The log has the details."
    return JSONResponse({"detail": detail}, 500)
