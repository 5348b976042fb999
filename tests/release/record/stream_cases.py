"""Conversations on the stream, and input for the live pipe."""

_QUOTE = {"time": 3, "bid": 9.99, "ask": 10.01}
_SEVERAL = {"time": [4, 6, 11], "bid": [9.99, None, 9.98], "ask": [10.01, 10.02, 10.01]}
_EVERY = {"query": "every=5s"}
_KEYED = _EVERY | {"settings": {"api_key": "made-up"}}

CONVERSATIONS = {
    "quotes and flushes": _EVERY | {"messages": [_QUOTE, _SEVERAL, {"flush": 15}, {"flush": True}]},
    "symbols and venues": _EVERY
    | {
        "messages": [
            _QUOTE | {"symbol": "A", "venue": "N"},
            _SEVERAL | {"symbol": ["B", "A", "B"], "venue": ["N", "P", "N"]},
            {"flush": 12},
        ]
    },
    "dates": {
        "query": "every=5s&time_zone=America/New_York",
        "messages": [
            _QUOTE | {"time": "2024-01-02T14:30:03Z"},
            {"flush": "2024-01-02T14:30:10Z"},
        ],
    },
    "bad messages": _EVERY
    | {"messages": [_SEVERAL, "{", {"bid": 1}, _QUOTE, _QUOTE | {"bit": 1}, {"flush": 15}]},
    "too large": _EVERY | {"settings": {"max_message_bytes": 50}, "messages": [_SEVERAL, _QUOTE]},
    "with a key": _KEYED | {"headers": {"Authorization": "Bearer made-up"}, "messages": [_QUOTE]},
    "refused without a key": _KEYED,
    "refused origin": _EVERY | {"headers": {"Origin": "https://elsewhere.example"}},
    "refused without every": {"query": ""},
}

_LINES = "symbol,time,bid,ask\nA,3,9.99,10.01\nA,6,9.98,10.01\nA,11,9.99,10.02\n"
PIPES = {
    "text": {"command": "price - --every 5s", "input": _LINES},
    "json": {"command": "price - --every 5s --json", "input": _LINES},
}
