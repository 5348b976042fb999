"""An answer as bytes."""

import functools
from typing import Any

from pydantic import TypeAdapter

from floorline.answer import Answer
from floorline.output.formats import Format, PictureFormat, TableFormat
from floorline.output.spelling import for_http
from floorline.output.tables import flatten


def render(answer: Answer, form: Format) -> bytes:
    if isinstance(form, TableFormat):
        return form.to_bytes(flatten(answer.document))
    if isinstance(form, PictureFormat):
        from floorline.output.pictures import canvas, panels  # matplotlib is slow to import

        return canvas.saved(panels.scenes_figure(answer.scenes), form)
    return to_json(answer.document)


def to_json(document: Any) -> bytes:
    kind: Any = type(document)
    return for_http(_adapter(kind).dump_json(document, exclude_defaults=True))


@functools.lru_cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
