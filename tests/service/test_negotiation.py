import pytest

from floorline.output import formats
from service.http.negotiation import choose_format


@pytest.mark.parametrize(
    ("accept", "expected"),
    [
        ("", formats.JSON),
        ("text/html,application/xml;q=0.9,image/webp,*/*;q=0.8", formats.JSON),
        ("image/*", formats.SVG),
        ("*/*, text/csv", formats.CSV),
        ("application/json;q=0.1, image/png", formats.PNG),
    ],
)
def test_accept(accept, expected):
    assert choose_format(accept, (formats.JSON, formats.CSV, *formats.PICTURES)) == expected
