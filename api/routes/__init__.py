"""One module per part of the API."""

from api.routes import instruments, methods, readings, registers, review, runs, samples, status

ROUTERS = [
    status.router,
    instruments.router,
    readings.router,
    methods.router,
    samples.router,
    registers.router,
    runs.router,
    review.router,
]
