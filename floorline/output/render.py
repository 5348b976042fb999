"""An answer as bytes."""

import functools
from typing import Any

from pydantic import TypeAdapter

from floorline.answer import Answer
from floorline.output import media
from floorline.output.tables import flatten, table_bytes


def render(answer: Answer, media_type: str) -> bytes:
    if media_type == media.JSON:
        return to_json(answer.document)
    if media_type in media.TABLES:
        return table_bytes(flatten(answer.document), media_type)
    from floorline.output.plots import draw_scenes  # matplotlib is slow to import

    return draw_scenes(answer.scenes, media_type)


def to_json(document: Any) -> bytes:
    kind: Any = type(document)
    return _adapter(kind).dump_json(document, exclude_defaults=True)


@functools.lru_cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
