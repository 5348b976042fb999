"""Requests of every kind. They are made without Floorline, so no change to it can alter them."""

import gzip
import io
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, product
from typing import Any

import numpy as np
import openpyxl
import polars as pl
import pyarrow as pa

Rng = np.random.Generator
Options = dict[str, Any]
Quote = tuple[int, float, float]

REGRESSION, SERIES = "/v1/regression/estimate", "/v1/regression/series"
BOOK, SIMULATE, PLAN = "/v1/order-book/estimate", "/v1/simulate", "/v1/plan"
PRICE = "/v1/order-book/price"
MODELS, SIDES = ("regression", "points"), ("lower", "upper")
TUNED: dict[str, Options] = {
    method: {"method": method}
    for method in ("auto", "block", "lepski", "holder", "monotone", "convex", "smooth")
}
GIVEN: dict[str, Options] = {
    "block": {"method": "block", "radius": 3},
    "block count": {"blocks": 6, "radius": 2, "beta": 0.5},
    "lipschitz": {"radius": 3},
    "holder": {"radius": 2, "beta": 0.6},
    "decreasing": {"direction": "decreasing"},
    "monotone holder": {"method": "monotone", "radius": 3},
    "convex increasing": {"method": "convex", "direction": "increasing"},
    "smooth": {"curvature": 5},
}
KNOWN: dict[str, Options] = {"regression": {"rate": 2}, "points": {"intensity": 100}}
WEIGHTS: list[Options] = [
    {"type": "constant"},
    {"type": "window", "low": 0.2, "high": 0.7},
    {"type": "polynomial", "coefficients": [-1, 2, 1]},
    {"type": "piecewise_linear", "x": [0.1, 0.5, 0.9], "w": [0, 1, -0.5]},
]
TABLES = (
    "text/csv",
    "application/vnd.apache.parquet",
    "application/vnd.apache.arrow.file",
    "application/vnd.apache.arrow.stream",
)
PICTURES = ("image/svg+xml", "image/png")
OPENING = 1_704_205_800_000  # 2024-01-02 09:30 in New York, in milliseconds


@dataclass(frozen=True)
class Request:
    name: str
    path: str
    body: bytes | None = None
    query: Options = field(default_factory=dict)
    files: dict[str, tuple[str, bytes]] | None = None
    accept: str = "application/json"


def as_json(name: str, path: str, document: Options) -> Request:
    return Request(name, path, json.dumps(document).encode())


def draw(rng: Rng, model: str = "regression", side: str = "lower", n: int = 200) -> Options:
    x = rng.random(n)
    boundary = x + rng.uniform(0, 0.2) * np.sin(6 * x)
    sign = 1 if side == "lower" else -1
    if model == "regression":
        y = boundary + sign * rng.exponential(0.5, n)
    else:
        y = 0.5 + sign * rng.uniform(-0.6, 1.4, n)
        kept = sign * (y - boundary) >= 0
        x, y = x[kept], y[kept]
    return {"x": x.tolist(), "y": y.tolist()}


def estimates(rng: Rng) -> Iterator[Request]:
    for model, side in product(MODELS, SIDES):
        choices = {f"tuned {name}": options for name, options in TUNED.items()}
        choices |= {f"given {name}": options | KNOWN[model] for name, options in GIVEN.items()}
        choices |= {f"rate only {name}": TUNED[name] | KNOWN[model] for name in ("auto", "lepski")}
        choices |= {"radius only": {"radius": 3}, "homogeneous": {"homogeneous": True}}
        for name, options in choices.items():
            document = draw(rng, model, side) | options | {"side": side}
            yield as_json(f"{model} {side} {name}", f"/v1/{model}/estimate", document)
    for name, options in {
        "paper constants": {"critical_values": "paper", "lepski_c": 0.2, "lepski_C": 1, "rate": 2},
        "over the domain": {"average": "domain", "domain": [0, 1]},
        "without x": {"x": None},
    }.items():
        yield as_json(name, REGRESSION, draw(rng, n=1000) | options)
    # With its default constants, the paper's rule needs this many rows.
    yield as_json("paper", REGRESSION, draw(rng, n=20_000) | {"critical_values": "paper"})
    for n in (5, 20, 3000):
        yield as_json(f"{n} rows", REGRESSION, draw(rng, n=n))
    yield as_json(
        "cap", "/v1/points/estimate", draw(rng, "points") | {"cap": 1.9, "domain": [0, 1]}
    )


def weights(rng: Rng) -> Iterator[Request]:
    for model in MODELS:
        path = f"/v1/{model}/estimate"
        for weight, known in product(WEIGHTS, ({}, {"radius": 3} | KNOWN[model])):
            name = f"{model} {weight['type']} {'given' if known else 'tuned'}"
            yield as_json(name, path, draw(rng, model) | known | {"weight": weight})
        for method, interval in zip(TUNED, cycle(("normal", "finite_sample"))):
            options = {"weights": WEIGHTS, "interval": interval, "confidence_level": 0.9}
            options |= {"method": method, "envelope_points": 9}
            yield as_json(f"{model} {method} all", path, draw(rng, model) | options)


def untidy_data(rng: Rng) -> Iterator[Request]:
    for model, method in product(MODELS, TUNED):
        for name, column, options in (
            ("ties", "x", {}),
            ("rounding detected", "y", {}),
            ("rounding given", "y", {"resolution": 0.1} | KNOWN[model]),
        ):
            data = draw(rng, model) | TUNED[method] | options
            data[column] = np.round(data[column], 1).tolist()
            yield as_json(f"{model} {method} {name}", f"/v1/{model}/estimate", data)
    for name, fault in {
        "outlier": -5.0 * (np.arange(200) == 77),
        "soft edge": rng.normal(0, 0.5, 200),
        "heavy tail": rng.pareto(1.0, 200),
        "dependence": np.repeat(rng.exponential(2, 20), 10),
    }.items():
        yield as_json(name, REGRESSION, {"y": (rng.exponential(0.5, 200) + fault).tolist()})


def rough_boundaries(rng: Rng) -> Iterator[Request]:
    x = np.arange(1, 401) / 400
    curves = {
        "kink": 2 * np.abs(x - 0.4),
        "wave": np.sin(6 * np.pi * x),
        "jump": 1.0 * (x > 0.5),
        "brownian": np.cumsum(rng.normal(0, 0.025, x.size)),
        "far from zero": 1e6 + x,
    }
    for (name, curve), method in product(curves.items(), TUNED):
        y = curve + rng.exponential(0.5, x.size)
        yield as_json(f"{name} {method}", REGRESSION, {"y": y.tolist(), "method": method})


def vectors(rng: Rng) -> Iterator[Request]:
    for (model, dimensions), given in product(
        [*product(["regression"], (2, 3, 4)), ("points", 2)], (False, True)
    ):
        x = rng.random((120, dimensions))
        y = x.mean(axis=1) + rng.exponential(0.5, 120)
        options = {"radius": 1} | KNOWN[model] if given else {}
        name = f"{model} in {dimensions} {'given' if given else 'tuned'}"
        yield as_json(name, f"/v1/{model}/estimate", {"x": x.tolist(), "y": y.tolist()} | options)


def series(rng: Rng) -> Iterator[Request]:
    for model, basis, side in product(MODELS, ("cosine", "legendre", "haar"), SIDES):
        for name, options in (("tuned", {}), ("given", {"terms": 4, "radius": 3} | KNOWN[model])):
            document = draw(rng, model, side) | options | {"basis": basis, "side": side}
            yield as_json(f"{model} {side} {basis} {name}", f"/v1/{model}/series", document)


def grouped_table(rng: Rng, model: str = "regression") -> bytes:
    frames = [pl.DataFrame(draw(rng, model, n=120)).with_columns(link=pl.lit(k)) for k in "ab"]
    return pl.concat(frames).write_csv().encode() + b"0.5,1.0,=thin\n0.2,NA,a\n0.3,1.5,\n"


def groups(rng: Rng) -> Iterator[Request]:
    for model, kind, given in product(MODELS, ("estimate", "series"), (False, True)):
        query = {"group_by": "link"} | ({"radius": 3} | KNOWN[model] if given else {})
        name = f"{model} {kind} {'given' if given else 'tuned'}"
        yield Request(name, f"/v1/{model}/{kind}", grouped_table(rng, model), query)


def written(write: Callable[[io.BytesIO], object]) -> bytes:
    out = io.BytesIO()
    write(out)
    return out.getvalue()


def files(rng: Rng) -> Iterator[Request]:
    frame = pl.DataFrame(draw(rng, n=100)).select(pl.all().round(5))
    text, book = frame.write_csv(), openpyxl.Workbook()
    for row in (frame.columns, *frame.rows()):
        book.worksheets[0].append(row)
    days = np.datetime64("2024-01-01") + np.arange(100)
    dated = pl.DataFrame({"date": days, "y": frame["y"]})
    bodies: dict[str, str | bytes] = {
        "csv": text,
        "tsv": text.replace(",", "\t"),
        "pipes": text.replace(",", "|"),
        "blanks": text.replace(",", "  "),
        "decimal commas": text.replace(",", ";").replace(".", ","),
        "no header": text.partition("\n")[2],
        "title and comments": "Delays\n# measured\n" + text.replace("\n", "\r\n"),
        "quoted": frame.write_csv(quote_style="always"),
        "missing values": text + "0.5,NA\n,1\n",
        "one column": frame.select("y").write_csv(),
        "utf-16": text.encode("utf-16"),
        "code page": text.replace("x,y", "Länge,Höhe").encode("cp1252"),
        "iso dates": dated.write_csv(),
        "dotted dates": dated.write_csv(date_format="%d.%m.%Y"),
        "named months": dated.write_csv(date_format="%d-%b-%Y"),
        "json records": frame.write_json(),
        "json rows": json.dumps(frame.rows()),
        "json split": json.dumps({"columns": frame.columns, "data": frame.rows()}),
        "json lines": frame.write_ndjson(),
        "parquet": written(frame.write_parquet),
        "parquet dates": written(dated.write_parquet),
        "arrow": written(frame.write_ipc),
        "arrow stream": written(frame.write_ipc_stream),
        "npy": written(lambda out: np.save(out, frame.to_numpy())),
        "xlsx": written(book.save),
        "gzip": gzip.compress(text.encode()),
        "zstd": pa.compress(text.encode(), "zstd", asbytes=True),
    }
    # Given, so that a change to the tuning does not hide a change to the reader.
    given = {"radius": 3, "rate": 2}
    for name, body in bodies.items():
        yield Request(name, REGRESSION, body.encode() if isinstance(body, str) else body, given)
    yield Request("form", REGRESSION, query=given, files={"file": ("a.csv", text.encode())})
    wide = frame.with_columns(z=rng.random(100)).write_csv().encode()
    yield Request("columns", REGRESSION, wide, given | {"x_column": "z", "y_column": "2"})
    yield Request("vector columns", REGRESSION, wide, given | {"x_column": "x,z"})


def draw_quotes(rng: Rng, n: int = 400) -> list[Quote]:
    times = OPENING + np.sort(rng.choice(120_000, n, replace=False))
    price = 10_000 + np.cumsum(rng.normal(0, 0.3, n))
    bid, ask = np.floor(price - rng.exponential(2, n)), np.ceil(price + rng.exponential(5, n))
    return list(zip(times.tolist(), (bid / 100).tolist(), (ask / 100).tolist(), strict=True))


def quote_lines(quotes: Sequence[Quote], header: str, row: str) -> bytes:
    lines = [header] if header else []
    for t, b, a in quotes:
        iso = str(np.datetime64(t, "ms"))
        times = {"t": t, "iso": iso, "clock": iso[11:], "seconds": (t - OPENING) / 1000 + 34_200}
        prices = {"b": b, "a": a, "b4": round(b * 1e4), "a4": round(a * 1e4)}
        lines.append(row.format(**times, **prices))
    return "\n".join(lines).encode()


QUOTE_LAYOUTS = {
    "plain": ("Time,Ask,Bid", "{iso},{a},{b}"),
    "plain without a header": ("", "{t},{b},{a}"),
    "date beside seconds": ("date,time,bid,ask", "20240102,{seconds:.3f},{b},{a}"),
    "long": ("time,price,side", "{t},{b},BUY\n{t},{a},ask"),
    "databento integers": ("ts_recv,bid_px_00,ask_px_00", "{t}000000,{b4}00000,{a4}00000"),
    "databento decimals": ("ts_event,bid_px_00,ask_px_00", "{iso}Z,{b:.9f},{a:.9f}"),
    "tardis quotes": (
        "exchange,symbol,timestamp,local_timestamp,ask_price,bid_price",
        "x,S,0,{t}000,{a},{b}",
    ),
    "tardis snapshots": ("local_timestamp,asks[0].price,bids[0].price", "{t}000,{a},{b}"),
    "binance archive": (
        "update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,"
        "transaction_time,event_time",
        "1,{b},5,{a},5,{t},{t}",
    ),
    "binance archive without a header": ("", "1,{b},5,{a},5,{t},{t}"),
    "binance stream": ("", '{{"data":{{"s":"S","B":"1","b":"{b}","A":"1","a":"{a}","T":{t}}}}}'),
    "taq": ("DT,EX,BID,BIDSIZ,OFR,OFRSIZ,SYMBOL", "{iso}-05:00,N,{b},1,{a},1,S"),
    "dukascopy": ("timestamp,askPrice,bidPrice,askVolume", "{t},{a},{b},1"),
    "metatrader": (
        "<DATE>\t<TIME>\t<BID>\t<ASK>\t<LAST>",
        "2024.01.02\t{clock}\t{b}\t\t\n2024.01.02\t{clock}\t\t{a}\t",
    ),
}


def quote_layouts(rng: Rng) -> Iterator[Request]:
    quotes, query = draw_quotes(rng), {"window": "1min"}
    for name, layout in QUOTE_LAYOUTS.items():
        yield Request(name, BOOK, quote_lines(quotes, *layout), query)
    pair = {
        "message": (
            "SIM_2024-01-02_34200000_57600000_message_1.csv",
            quote_lines(quotes, "", "{seconds:.3f},1,1,1,{b4},1"),
        ),
        "orderbook": ("orderbook.csv", quote_lines(quotes, "", "{a4},1,{b4},1")),
    }
    yield Request("lobster", BOOK, query=query, files=pair)
    named = {"time_column": "when", "bid_column": "buy", "ask_column": "sell"}
    body = quote_lines(quotes, "when,buy,sell", "{t},{b},{a}")
    yield Request("named columns", BOOK, body, query | named)


def quote_documents(rng: Rng) -> Iterator[tuple[str, Options]]:
    time, bid, ask = map(list, zip(*draw_quotes(rng), strict=True))
    faults = {10: 0, 50: None, 90: 500.0, 130: 50.0}
    venues = rng.choice(["N", "P"], len(time)).tolist()
    changes: dict[str, Options] = {
        "one window": {"window": None},
        "minutes": {},
        "thin windows": {"window": 2},
        "bids only": {"ask": None},
        "asks only": {"bid": None},
        "tick given": {"tick_size": 0.05},
        "no tick": {"tick_size": 0},
        "one tick wide": {"ask": [round(b + 0.01, 2) for b in bid]},
        "seconds": {"time": [(t - OPENING) / 1000 for t in time]},
        "unit given": {"time": [t - OPENING for t in time], "time_unit": "ms"},
        "unsorted": {"time": time[::-1]},
        "hours": {"time_zone": "America/New_York", "trading_hours": "09:31-16:00"},
        "symbols": {"symbol": venues},
        "venues": {"venue": venues},
        "one exchange": {"venue": venues, "exchange": "N"},
        "faults": {"bid": [faults.get(k, b) for k, b in enumerate(bid)]},
        "unchanged": {"bid": [None, *bid[1:-1], None], "missing_side": "unchanged"},
        "level": {"confidence_level": 0.8},
    }
    for name, change in changes.items():
        yield name, {"time": time, "bid": bid, "ask": ask, "window": 60} | change


def order_books(rng: Rng) -> Iterator[Request]:
    for name, document in quote_documents(rng):
        yield as_json(name, BOOK, document)


def prices(rng: Rng) -> Iterator[Request]:
    for name, document in quote_documents(rng):
        if document.pop("window") == 60 and "confidence_level" not in document:
            yield as_json(name, PRICE, document | {"every": 5})


def traces(rng: Rng) -> Iterator[Request]:
    rows = np.arange(400)
    step, noise = 20 + 6.0 * (rows >= 250), rng.exponential(1, rows.size)
    samples = {
        "step": step + noise,
        "whole numbers": np.round(step + noise),
        "lost pings": np.where(rows % 97 == 5, -1, step + noise),
        "stray row": step + noise - 15 * (rows == 100),
        "bursts": step + np.convolve(noise, np.ones(6) / 3, "same"),
        "soft edge": step + rng.gamma(3, 0.4, rows.size),
        "stuck": np.where(rows < 150, 20, step + noise),
    }
    choices: dict[str, Options] = {
        "fitted": {"fitted": True},
        "quantile": {"quantile": 0.1, "envelope_points": 9},
        "given": {"breaks": [0.626], "cluster_size": 3, "outliers": "keep"},
    }
    for (sample, y), (name, options) in product(samples.items(), choices.items()):
        yield as_json(f"{sample} {name}", REGRESSION, {"y": y.tolist()} | options)


def frontiers(rng: Rng) -> Iterator[Request]:
    for inputs, method in product((2, 5), ("monotone", "convex")):
        x = rng.uniform(1, 2, (100, inputs))
        y = np.sqrt(x.sum(axis=1)) - rng.exponential(0.2, 100)
        document = {"x": x.tolist(), "y": y.tolist(), "side": "upper", "fitted": True}
        yield as_json(f"{method} of {inputs}", REGRESSION, document | {"method": method})


def simulations(rng: Rng) -> Iterator[Request]:
    laws = cycle(("exponential", "uniform", "half_normal", "lomax_3", "lomax_1"))
    for curve in ("sine", "sqrt", "flat", "kink", "wave", "brownian", "jump"):
        common = {"curve": curve, "n": 50, "seed": int(rng.integers(1000))}
        for name, options in {
            "even": {"errors": next(laws)},
            "irregular": {"errors": next(laws), "design": "irregular", "side": "upper", "rate": 3},
            "points": {"model": "points", "variation": 3},
        }.items():
            yield as_json(f"{curve} {name}", SIMULATE, common | options)


def plans(rng: Rng) -> Iterator[Request]:
    shapes = ({"radius": 2}, {"radius": 1, "beta": 0.5, "domain": [-1, 3]}, {"rise": 3})
    for model, shape, wanted in product(MODELS, shapes, ("n", "width")):
        value = int(rng.integers(50, 10**5)) if wanted == "n" else rng.uniform(0.01, 0.2)
        document = {"model": model, wanted: value} | shape
        yield as_json(f"{model} {' '.join(shape)} {wanted}", PLAN, document)


def outputs(rng: Rng) -> Iterator[Request]:
    given = {"radius": 3, "rate": 2}
    quotes = quote_lines(draw_quotes(rng), *QUOTE_LAYOUTS["plain"])
    for request in (
        as_json("estimate", REGRESSION, draw(rng) | given),
        as_json("lepski", REGRESSION, draw(rng) | {"method": "lepski", "weights": WEIGHTS}),
        as_json("points", "/v1/points/estimate", draw(rng, "points")),
        as_json("series", SERIES, draw(rng) | given | {"terms": 5}),
        Request("groups", REGRESSION, grouped_table(rng), given | {"group_by": "link"}),
        Request("order book", BOOK, quotes, {"window": "1min"}),
        as_json("simulate", SIMULATE, {"n": 30}),
    ):
        for accept in TABLES if request.path == SIMULATE else TABLES + PICTURES:
            yield replace(request, name=f"{request.name} as {accept}", accept=accept)


def refusals(rng: Rng) -> Iterator[Request]:
    data = draw(rng, n=30)
    faults: dict[str, Options] = {
        "unknown key": {"radios": 1},
        "unknown method": {"method": "best"},
        "beta too large": {"beta": 2},
        "negative rate": {"rate": -1},
        "option of another method": {"method": "convex", "radius": 1},
        "option of the other model": {"intensity": 1},
        "unequal lengths": {"x": [1, 2]},
        "null in y": {"y": [None] * 30},
        "huge y": {"y": [1e200] * 30},
        "constant y": {"y": [1] * 30},
        "backward domain": {"domain": [1, 0]},
        "backward window": {"weight": {"type": "window", "low": 1, "high": 0}},
        "smooth vectors": {"x": [[v, v * v] for v in data["x"]], "method": "smooth"},
    }
    for name, fault in faults.items():
        yield as_json(name, REGRESSION, data | fault)
    for name, body in {
        "empty": b"",
        "broken json": b'{"y": [1, 2',
        "deep json": b"[" * 40 + b"]" * 40,
        "damaged parquet": b"PAR1" + bytes(40),
        "damaged gzip": gzip.compress(b"y\n1\n2\n")[:-6],
        "unknown format": b"%PDF-1.4\n\x00\x01\x02\x00\x00\x03",
        "text for a number": b"x,y\n1,2\n2,oops\n3,4\n",
        "ambiguous dates": b"x,y\n01/02/2024,1\n02/03/2024,2\n03/04/2024,4\n",
        "unclear columns": b"a,b,c\n1,2,3\n4,5,6\n",
    }.items():
        yield Request(name, REGRESSION, body)
    yield Request("absent column", REGRESSION, b"x,y\n1,2\n3,4\n", {"group_by": "link"})
    yield as_json("no quotes", BOOK, {"time": [1, 2]})
    yield as_json("bad window", BOOK, {"time": [1], "ask": [1], "window": "soon"})
    yield as_json("too many windows", BOOK, {"time": [0, 9000], "ask": [1, 2], "window": 0.001})
    yield as_json("errors for points", SIMULATE, {"model": "points", "errors": "uniform"})
    yield as_json("nothing to plan", PLAN, {"radius": 1})
    yield Request("not acceptable", PLAN, b'{"radius": 1, "n": 9}', accept="image/png")
    yield Request("no such route", "/v1/absent")


KINDS = (
    estimates,
    weights,
    untidy_data,
    rough_boundaries,
    vectors,
    series,
    groups,
    files,
    quote_layouts,
    order_books,
    simulations,
    plans,
    outputs,
    refusals,
    prices,
    traces,
    frontiers,
)


def seeded_requests(seed: int) -> list[tuple[str, Request]]:
    return [
        (kind.__name__, request)
        for index, kind in enumerate(KINDS)
        for request in kind(np.random.default_rng([seed, index]))
    ]
