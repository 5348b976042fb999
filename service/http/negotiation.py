"""Choosing the answer's form from the Accept header."""

from collections.abc import Sequence

from floorline.output.formats import Format
from floorline.problems import ProblemError


def choose_format(accept: str, offered: Sequence[Format]) -> Format:
    """The highest quality wins, then the more exact range, then the order of `offered`."""
    ranges: dict[str, float] = {}
    for item in (accept.strip() or "*/*").lower().split(","):
        name, *parameters = (part.strip() for part in item.split(";"))
        quality = next((p.removeprefix("q=") for p in parameters if p.startswith("q=")), "1")
        try:
            ranges[name] = float(quality)
        except ValueError:
            ranges[name] = 1.0

    def rank(form: Format) -> tuple[float, int]:
        names = ("*/*", form.media_type.split("/")[0] + "/*", form.media_type)
        matches = [
            (ranges[name], exactness) for exactness, name in enumerate(names) if name in ranges
        ]
        return matches[-1] if matches else (0.0, 0)

    best = max(offered, key=rank)
    if not rank(best)[0] > 0:
        media_types = ", ".join(form.media_type for form in offered)
        raise ProblemError(406, "not_acceptable", f"must allow one of {media_types}", "Accept")
    return best
