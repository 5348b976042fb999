"""Delays as ping, Prometheus and programs that write nested JSON have them. All are made up."""

import io
import json

import numpy as np
import pytest

from estimators import estimate_regression
from tests.floorline.reading import observed, refusal, warned
from tests.helpers import REGRESSION, answer, problem

Y = np.round(12 + np.random.default_rng(0).exponential(size=60), 2).tolist()
LINUX = "PING a.example (192.0.2.7) 56(84) bytes of data.\n"
MACOS = "PING a.example (192.0.2.7): 56 data bytes\n"
FOOT = "^C\n--- a.example ping statistics ---\nrtt min/avg/max/mdev = 12.0/13.1/19.2/1.1 ms\n"


def reply(seq, y, source="192.0.2.7:"):
    return f"64 bytes from {source} icmp_seq={seq} ttl=57 time={y} ms\n"


def pings(line):
    return "".join(line(k, y) for k, y in enumerate(Y))


def clock(seconds):
    return str(np.datetime64(seconds, "s"))[11:]


SQUARES = [k * k for k in range(60)]
OUTPUTS = {
    "linux": (LINUX + pings(lambda k, y: reply(k + 1, y, "b.example (192.0.2.7):")) + FOOT, None),
    "macos": (MACOS + pings(reply) + FOOT, None),
    "macos ping6": (
        "PING6(56=40+8+8 bytes) 2001:db8::1 --> 2001:db8::7\n"
        + pings(lambda k, y: f"16 bytes from 2001:db8::7, icmp_seq={k} hlim=64 time={y} ms\n"),
        None,
    ),
    "busybox": (MACOS + pings(reply).replace("icmp_", ""), None),
    "decimal commas": (pings(lambda k, y: reply(k, str(y).replace(".", ","))), None),
    "numbers that wrap": (pings(lambda k, y: reply((65_500 + k) % 65_536, y)), None),
    "two runs": (pings(lambda k, y: MACOS * (k % 30 == 0) + reply(k % 30, y)), None),
    "duplicates": (pings(lambda k, y: reply(k, y) + reply(k, 99)[:-1] + " (DUP!)\n"), None),
    "ping -D": (pings(lambda k, y: f"[{17 * 10**8 + k * k}.250000] {reply(k, y)}"), SQUARES),
    "apple-time past midnight": (
        MACOS + pings(lambda k, y: f"{clock(84_000 + k * k)}.5 {reply(k, y)}"),
        SQUARES,
    ),
    "stamped by ts": (pings(lambda k, y: f"Jan 02 {clock(k * k)} {reply(k, y)}"), SQUARES),
    "labelled by a shell": (pings(lambda k, y: f"host 7: {reply(k, y)}"), None),
    "stamped by a shell": (
        pings(lambda k, y: f"Tue Jan  2 {clock(k * k)} CET 2024: {reply(k, y)}"),
        SQUARES,
    ),
}


@pytest.mark.parametrize("name", OUTPUTS)
def test_the_output_of_ping(name):
    text, seconds = OUTPUTS[name]
    data = observed(text)
    x = data.frame["x0"]
    x = x.to_physical().to_numpy() / (1e9 if x.dtype.is_temporal() else 1)
    assert (data.frame["y"].to_list(), data.roles.group, data.warnings) == (Y, None, ())
    assert x - x[0] == pytest.approx(seconds or list(range(60)))


def test_ping_can_be_piped_in(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(OUTPUTS["macos"][0].encode())))
    result = json.loads(cli("estimate", "-", "--json")[1])
    assert result["estimate"] == estimate_regression(Y, np.arange(60)).estimate


def test_each_lost_ping_is_counted_once():
    text = LINUX + reply(1, 5) + "no answer yet for icmp_seq=2\n"
    text += "From 192.0.2.1 icmp_seq=2 Destination Host Unreachable\n"
    text += "Request timeout for icmp_seq 3\n" + reply(3, 1500) + reply(4, 6) + reply(5, 12.5)[:-7]
    data = observed(text)
    assert data.frame["y"].to_list() == [5, 1500, 6]
    assert "2 row(s) with a missing x or y" in warned(data)["missing_values"]
    assert "(line 3)" in warned(data)["missing_values"]
    assert "no reply" in refusal(observed, LINUX + FOOT)


def test_hosts_are_kept_apart_and_a_table_of_pings_is_a_table():
    other = "PING b.example (192.0.2.8) 56(84) bytes of data.\n"
    data = observed(LINUX + other + reply(1, 5) + reply(1, 50, "192.0.2.8:"))
    assert data.frame.select("group", "y").rows() == [("a.example", 5), ("b.example", 50)]
    table = "x,y,raw\n" + pings(lambda k, y: f"{k},{y},{reply(k, 99)}")
    assert observed(table).frame["y"].to_list() == Y


def matrix(*metrics):
    result = [
        {"metric": metric, "values": [[17e8 + 15 * k, str(y + 100 * n)] for k, y in enumerate(Y)]}
        for n, metric in enumerate(metrics)
    ]
    return {"status": "success", "data": {"resultType": "matrix", "result": result}}


def test_a_prometheus_range_query_gives_a_group_for_each_series(client):
    body = matrix(*({"__name__": "rtt", "job": "icmp", "to": to} for to in "ab"))
    groups = answer(client.post(REGRESSION, json=body))["groups"]
    assert [g["group"] for g in groups] == ['rtt{job="icmp",to="a"}', 'rtt{job="icmp",to="b"}']
    floor = estimate_regression(Y, 15 * np.arange(60)).estimate
    assert [g["result"]["estimate"] for g in groups] == pytest.approx([floor, floor + 100])
    assert observed(json.dumps(body), group_by="job").labels == ["icmp"]
    long = matrix(*({"id": "x" * 300, "value": to} for to in "ab"))
    assert sorted(observed(json.dumps(long)).labels) == ['{value="a"}', '{value="b"}']


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"status": "success", "data": {"resultType": "vector", "result": []}}, "query_range"),
        ({"status": "error", "errorType": "bad_data", "error": "parse error"}, "an error"),
        (matrix(), "no series"),
        ({"data": {"resultType": "matrix", "result": [{"histograms": []}]}}, "must have values"),
    ],
)
def test_other_answers_of_prometheus_are_refused_by_name(client, body, cause):
    assert cause in problem(client.post(REGRESSION, json=body))["detail"]


RECORDS = [{"n": k, "d": {"rtt": {"ms": y}}, "hops": [{"rtt": y}, {}]} for k, y in enumerate(Y)]


@pytest.mark.parametrize("y_column", ["d.rtt.ms", "hops[0].rtt"])
@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps({"ok": True, "result": {"items": RECORDS}}),
        "\n".join(json.dumps({"stream": "s", "data": record}) for record in RECORDS),
    ],
    ids=["records", "wrapped twice", "a stream"],
)
def test_nested_values_go_by_dotted_names(text, y_column):
    data = observed(text, x_column="n", y_column=y_column)
    assert (data.frame["y"].to_list(), data.warnings) == (Y, ())
    assert "d holds nested values" in refusal(observed, text, x_column="n", y_column="d")


def test_nested_values_are_guessed_last():
    needed = json.dumps([{"n": k, "d": {"rtt": y}} for k, y in enumerate(Y)])
    assert observed(needed).roles.used() == {"x": "n", "y": "d.rtt"}
    spare = observed(json.dumps([{"n": k, "rtt": y, "to": {"port": 7}} for k, y in enumerate(Y)]))
    assert spare.roles.used() == {"x": "n", "y": "rtt"}
    assert "to.port" in warned(spare)["columns_passed_over"]
    stream = "\n".join(json.dumps({"at": k, "data": {"rtt": y}}) for k, y in enumerate(Y))
    assert observed(stream, y_column="data.rtt", x_column="at").frame["x0"][-1] == 59


def test_the_first_of_several_values_is_never_guessed():
    text = json.dumps([{"n": k, "rtts": [y, y + 1]} for k, y in enumerate(Y)])
    assert "rtts holds nested values" in refusal(observed, text)
