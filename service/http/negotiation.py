"""Choosing the answer's form from the Accept header."""

from collections.abc import Sequence

from floorline.problems import ProblemError


def choose_media_type(accept: str, offered: Sequence[str]) -> str:
    """The highest quality wins, then the more exact range, then the order of `offered`."""
    ranges: dict[str, float] = {}
    for item in (accept.strip() or "*/*").lower().split(","):
        name, *parameters = (part.strip() for part in item.split(";"))
        quality = next((p.removeprefix("q=") for p in parameters if p.startswith("q=")), "1")
        try:
            ranges[name] = float(quality)
        except ValueError:
            ranges[name] = 1.0

    def rank(media_type: str) -> tuple[float, int]:
        forms = ("*/*", media_type.split("/")[0] + "/*", media_type)
        matches = [
            (ranges[form], exactness) for exactness, form in enumerate(forms) if form in ranges
        ]
        return matches[-1] if matches else (0.0, 0)

    best = max(offered, key=rank)
    if not rank(best)[0] > 0:
        raise ProblemError(
            406, "not_acceptable", f"must allow one of {', '.join(offered)}", "Accept"
        )
    return best
