"""The one endpoint that serves every row of the table of routes."""

from collections.abc import Awaitable, Callable
from functools import partial

from starlette.requests import Request
from starlette.responses import Response

from estimators.common.checkpoints import checkpoint
from floorline.limits import Limits
from floorline.operations.call import Call
from floorline.operations.drawing import PLOT_ONLY, Picture
from floorline.output import formats
from floorline.output.render import render
from floorline.reading.files import Upload
from floorline.schemas.text_options import each_once
from service.http.admission import require_key
from service.http.multipart import charset_of, split_multipart
from service.http.negotiation import choose_format
from service.http.routes import Route


def endpoint_for(route: Route) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        state = request.app.state
        require_key(request, state.settings)
        form = choose_format(",".join(request.headers.getlist("accept")), route.offered)
        content_type, query = (
            request.headers.get("content-type", ""),
            request.query_params.multi_items(),
        )
        async with state.gate.body_of(request) as body:
            work = partial(_work, route, body, content_type, query, form, state.settings)
            # After the body, the only message left to receive is the client's departure.
            content, method = await state.lanes.run(work, len(body), request.receive)
        request.scope["floorline.method"] = method
        return Response(content, media_type=form.media_type, headers={"Vary": "Accept"})

    return endpoint


def _work(
    route: Route,
    body: bytes,
    content_type: str,
    options: list[tuple[str, str]],
    form: formats.Format,
    limits: Limits,
) -> tuple[bytes, str]:
    """Parsing and rendering can take as long as estimating, so all three leave the event loop."""
    kind = content_type.partition(";")[0].strip().lower()
    if kind == "multipart/form-data":
        files, fields = split_multipart(body, content_type)
        options = options + fields  # not in place, since work can start again
    else:
        is_json, charset = kind == formats.JSON.media_type, charset_of(content_type)
        files = {"file": Upload(body, declared_json=is_json, is_body=True, charset=charset)}
    texts = each_once(options)
    picture = Picture(texts.pop(PLOT_ONLY, None)) if form in formats.PICTURES else None
    answer = route.operation(Call([files], texts, limits, picture))
    checkpoint()
    return render(answer, form), answer.method
