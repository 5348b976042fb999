"""What an operation is given."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from estimators.common.checks import unknown_key_reason
from floorline.limits import Limits
from floorline.problems import invalid
from floorline.reading.files import Content, Upload
from floorline.reading.text import json_parsing
from floorline.reading.text.json_tables import is_json_lines
from floorline.schemas.base import Model, Strict, from_text, given, validate


@dataclass(frozen=True)
class Call:
    uploads: Sequence[Mapping[str, Upload]]
    """One entry for each input: its file, or a vendor's pair of files, by field."""
    texts: Mapping[str, str]
    """Options from the query string, the form or the command line."""
    limits: Limits
    wants_picture: bool = False
    progress: Callable[[Sequence[Any]], Iterable[Any]] = iter

    def only_file(self) -> Upload:
        if len(self.uploads) != 1 or self.uploads[0].keys() != {"file"}:
            raise invalid("file", "send the data as the body, or in the one form field named file")
        return self.uploads[0]["file"]

    def split_options(
        self, reading: type[Model], other: type[Strict]
    ) -> tuple[Model, dict[str, Any]]:
        """How to read the file, checked; and the other options, as JSON values."""
        known = [*other.model_fields, *reading.model_fields]
        for name in self.texts:
            if name not in known:
                raise invalid(name or "query", unknown_key_reason(name[:100], known))
        own = {name: text for name, text in self.texts.items() if name in reading.model_fields}
        rest = {name: text for name, text in self.texts.items() if name not in own}
        return validate(reading, from_text(reading, own)), from_text(other, rest)


def json_object(content: Content, limits: Limits) -> tuple[dict[str, Any], dict[str, Any]] | None:
    """The content as one JSON object and its lifted arrays, if that is what it is."""
    if content.format != "json" or not content.data[:1024].lstrip().startswith(b"{"):
        return None
    if is_json_lines(content.data) or b"}{" in content.data[:4096]:
        return None
    return json_parsing.parse_request(content.data, limits)


def merged_request(
    model: type[Strict],
    document: Mapping[str, Any],
    options: Mapping[str, Any],
    data: Iterable[str],
) -> tuple[Strict, dict[str, Any]]:
    """A JSON request with the options that came beside it, and all its options but the data."""
    for name in options.keys() & document.keys():
        if options[name] != document[name]:
            raise invalid(
                name, "is given in the JSON and again beside it, differently; give it once"
            )
    request = validate(model, {**document, **options})
    return request, given(request, without=data)
