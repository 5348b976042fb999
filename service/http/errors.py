"""Every error leaves as a problem document."""

from http import HTTPStatus

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from estimators import EstimationError
from floorline.output.render import to_json
from floorline.problems import ProblemError

PROBLEM_JSON = "application/problem+json"
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    408: {"Connection": "close"},
    429: {"Retry-After": "1"},
    503: {"Retry-After": "1"},
}
HANDLED = (ProblemError, EstimationError, HTTPException)


def problem_response(error: Exception) -> Response:
    headers = None
    if isinstance(error, EstimationError):
        error = ProblemError.from_estimation(error)
    elif isinstance(error, HTTPException):
        status, headers = HTTPStatus(error.status_code), error.headers
        error = ProblemError(
            status.value, status.name.lower(), f"{status.phrase}; /docs lists the routes"
        )
    if not isinstance(error, ProblemError):
        error = ProblemError(
            500, "internal_error", "The service failed; report the X-Request-ID header"
        )
    status_code = error.problem.status
    return Response(
        to_json(error.problem), status_code, headers or _HEADERS.get(status_code), PROBLEM_JSON
    )


def shutting_down() -> ProblemError:
    return ProblemError(503, "shutting_down", "The service is shutting down; try again")


async def handle(_: Request, error: Exception) -> Response:
    return problem_response(error)
