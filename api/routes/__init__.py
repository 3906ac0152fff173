"""One module per part of the API."""

from api.routes import (
    calibrations,
    deliveries,
    exports,
    hammers,
    imports,
    instruments,
    methods,
    presses,
    readings,
    registers,
    review,
    runs,
    samples,
    session,
    status,
    users,
)

ROUTERS = [
    status.router,
    instruments.router,
    readings.router,
    methods.router,
    samples.router,
    registers.router,
    runs.router,
    presses.router,
    hammers.router,
    calibrations.router,
    review.router,
    deliveries.router,
    exports.router,
    imports.router,
    session.router,
    users.router,
]
