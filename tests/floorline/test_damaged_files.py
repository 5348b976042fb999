import gzip

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.floorline.test_reading import FORMS
from tests.helpers import EXAMPLES, ORDER_BOOK, REGRESSION, answer, problem, zstd

QUOTES = (EXAMPLES / "quotes.csv").read_bytes()[:1500]
DATED = (EXAMPLES / "delays.csv").read_bytes()[:2500]
SAMPLES = {
    "text": [(REGRESSION, body) for body in FORMS.values() if body.isascii() and b'{"' not in body],
    "json": [(REGRESSION, body) for name, body in FORMS.items() if "json" in name],
    **{
        kind: [(REGRESSION, body) for name, body in FORMS.items() if name.startswith(kind)]
        for kind in ("parquet", "arrow", "npy", "xlsx", "utf-16")
    },
    "compressed": [(REGRESSION, pack(FORMS["csv"])) for pack in (gzip.compress, zstd)],
    "groups": [(f"{REGRESSION}?group_by=link", DATED)],
    "quotes": [(f"{ORDER_BOOK}?window=5", QUOTES)],
}
PIECES = st.binary(max_size=6) | st.sampled_from(
    [b'"', b"\n", b",", b";", b"#", b"\0", b"\xff\xff\xff\x7f", b"-", b"e99", b"[", b"9" * 25, b" "]
)
# Where, how many bytes to cut, and what to put there. Headers and footers are at the ends.
DAMAGE = st.tuples(
    st.integers(-400, 400) | st.integers(0, 6000), st.sampled_from([None, 0, 1, 40, 10**6]), PIECES
)


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=60)
@given(data=st.data(), damages=st.lists(DAMAGE, min_size=1, max_size=4))
def test_a_damaged_file_gives_a_result_or_a_clear_error(client, kind, data, damages):
    route, body = data.draw(st.sampled_from(SAMPLES[kind]))
    for position, length, piece in damages:
        start = position % (len(body) + 1)
        body = body[:start] + piece + body[start + (len(piece) if length is None else length) :]
    response = client.post(route, content=body)
    if response.status_code == 200:
        assert answer(response).keys() & {"estimate", "groups", "windows"}
        assert b'"estimate":null' not in response.content or kind == "quotes"
    else:
        assert response.status_code in (400, 413, 415, 422), body
        assert problem(response, response.status_code)["detail"]
