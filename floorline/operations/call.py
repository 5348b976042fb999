"""What an operation is given."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from estimators.common.checks import unknown_key_reason
from floorline.limits import Limits
from floorline.operations.drawing import PLOT_ONLY, Picture
from floorline.problems import invalid
from floorline.reading.files import Upload
from floorline.schemas.base import Strict
from floorline.schemas.text_options import from_text
from floorline.schemas.validation import Model, validate

Each = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Call:
    uploads: Sequence[Mapping[str, Upload]]
    """One entry for each input: its file, or a vendor's pair of files, by field."""
    texts: Mapping[str, str]
    """Options from the query string, the form or the command line."""
    limits: Limits
    picture: Picture | None = None
    progress: Callable[[Sequence[Any]], Iterable[Any]] = iter
    each: Each = map
    """How to work through the groups."""

    @property
    def is_picture_alone(self) -> bool:
        return self.picture is not None and self.picture.is_alone

    def only_file(self) -> Upload:
        if len(self.uploads) != 1 or self.uploads[0].keys() != {"file"}:
            raise invalid("file", "send the data as the body, or in the one form field named file")
        return self.uploads[0]["file"]

    def split_options(
        self, reading: type[Model], other: type[Strict]
    ) -> tuple[Model, dict[str, Any]]:
        """How to read the file, checked; and the other options, as JSON values."""
        known = [*other.model_fields, *reading.model_fields]
        if PLOT_ONLY in self.texts:
            raise invalid(PLOT_ONLY, "is for a picture; ask for one, or omit it")
        for name in self.texts:
            if name not in known:
                raise invalid(name or "query", unknown_key_reason(name[:100], known))
        own = {name: text for name, text in self.texts.items() if name in reading.model_fields}
        rest = {name: text for name, text in self.texts.items() if name not in own}
        return validate(reading, from_text(reading, own)), from_text(other, rest)
