"""One module per part of the API."""

from api.routes import (
    deliveries,
    exports,
    instruments,
    methods,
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
    review.router,
    deliveries.router,
    exports.router,
    session.router,
    users.router,
]
