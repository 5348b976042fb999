import httpx

from examples import post_windows
from tests.helpers import EXAMPLES, answer


def test_the_example_client_waits_and_tries_again(client, monkeypatch):
    waits, refusals = [], iter([True, True])
    monkeypatch.setattr(post_windows.time, "sleep", waits.append)

    def busy_at_first(request):
        if next(refusals, False):
            return httpx.Response(429, headers={"Retry-After": "2"})
        return httpx.Response(
            200, json=answer(client.post(request.url.path, content=request.content))
        )

    with httpx.Client(
        transport=httpx.MockTransport(busy_at_first), base_url="http://test"
    ) as mocked:
        windows = [
            post_windows.post(mocked, r) for r in post_windows.windows(EXAMPLES / "quotes.csv", 300)
        ]
    assert [window["start"] for window in windows] == [0, 300, 600, 900]
    assert len(waits) == 2
    assert min(waits) >= 2
