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
    "in Russian, with a bell": (
        pings(lambda k, y: f"64 байта от 192.0.2.7: icmp_seq={k} ttl=57 время={y} мс\a\n"),
        None,
    ),
    "in Japanese": (
        pings(lambda k, y: f"64 バイト応答 送信元 a (::7): icmp_seq={k} 時間={y}ミリ秒\n"),
        None,
    ),
    "in French": (pings(lambda k, y: f"64 octets de ::1\xa0: icmp_seq={k} temps={y} ms\n"), None),
    "fping -D": (
        pings(lambda k, y: f"[{17 * 10**8 + k * k}.5] a.test : [{k}], 64 bytes, {y} ms (9 avg)\n"),
        SQUARES,
    ),
    "stamped by PowerShell": (
        pings(lambda k, y: f"2024-01-02 {clock(k * k)} - Reply from 192.0.2.7: time={y}ms TTL=5\n"),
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


WINDOWS = {
    "cp850": (
        "Envoi d'une requête 'Ping'  192.0.2.7 avec 32 octets de données\xa0:",
        "Réponse de 192.0.2.7\xa0: octets=32 temps{} ms TTL=57",
        "Délai d'attente de la demande dépassé.",
    ),
    "cp866": (
        "Обмен пакетами 192.0.2.7 по 32 байтами данных:",
        "Ответ от 192.0.2.7: число байт=32 время{}мс TTL=57",
        "Ответ от 192.0.2.1: Заданный узел недоступен.",
    ),
    "gbk": (
        "正在 Ping 192.0.2.7 具有 32 字节的数据:",
        "来自 192.0.2.7 的回复: 字节=32 时间{}ms TTL=57",
        "请求超时。",
    ),
    "utf-16": (
        "Pinging a [2001:db8::7] with 32 bytes:",
        "Reply from 2001:db8::7: time{}ms",
        "Lost.",
    ),
}


def on_windows(encoding, times):
    heading, answered, lost = WINDOWS[encoding]
    lines = ["", heading, *(lost if own is None else answered.format(own) for own in times), ""]
    lines += ["Statistics for 192.0.2.7:", "    Sent = 6, Lost = 3 (50%),", "Times in ms:"]
    return "\r\n".join([*lines, "    Min = 21ms, Max = 24ms, Mean = 22ms", ""]).encode(encoding)


@pytest.mark.parametrize("encoding", WINDOWS)
def test_ping_on_windows_counts_its_requests_in_any_language(encoding):
    data = observed(on_windows(encoding, [None, "=24", "=21", None, "=22", None]))
    assert data.all_rows.select("x0", "y").rows() == list(enumerate([None, 24, 21, None, 22, None]))
    assert list(warned(data)) == ["missing_values"]


def test_a_reply_under_a_millisecond_tells_of_a_coarse_clock():
    data = observed(on_windows("cp850", ["<1", "=1", "=2"]))
    assert (data.frame["y"].to_list(), list(warned(data))) == ([0.5, 1, 2], ["coarse_clock"])
    assert "All replies" in refusal(observed, on_windows("cp850", ["<1"] * 3))


def test_fping_has_a_group_for_each_host_and_counts_its_losses():
    text = "a      : [0], 64 bytes, 5.10 ms (5.10 avg, 0% loss)\n"
    text += "b.test : [0], timed out (NaN avg, 100% loss)\n"
    text += "b.test : [1], 64 bytes, 51.0 ms (51.0 avg, 50% loss)\n\n"
    text += "a      : xmt/rcv/%loss = 1/1/0%, min/avg/max = 5.10/5.10/5.10\n"
    rows = observed(text).all_rows.select("group", "x0", "y").rows()
    assert rows == [("a", 0, 5.1), ("b.test", 0, None), ("b.test", 1, 51)]


@pytest.mark.parametrize(
    "text",
    [
        "traceroute to a (192.0.2.1), 30 hops max\n 1  gw (10.0.0.1)  0.4 ms\n 2  * * * * * * *\n",
        "09:00:01 INFO served in 21 ms, ok\n" * 5 + "09:00:02 WARN served late in 90 ms, ok\n",
    ],
)
def test_text_that_is_no_table_is_called_that(text):
    said = refusal(observed, text)
    assert "no table" in said
    assert "curl" not in said + refusal(observed, "ping: unknown host a\n")
    assert "delimiter" not in said


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("x,host,y,note", "{k},10.0.0.1,{y},retry wait=200ms"),
        ("x host y limit", "{k} 10.0.0.1 {y} rtt<100ms"),
        ("# target 10.0.0.1 interval=200ms\nx,y", "{k},{y}"),
        ("x,host,y,raw", "{k},10.0.0.1,{y},Reply from 10.0.0.1: bytes=32 time=99ms TTL=5"),
        ("x,host,y,raw", "{k},a,{y},64 bytes from a: icmp_seq=1 ttl=57 time=99 ms"),
    ],
)
def test_a_table_with_an_address_and_a_time_in_ms_is_a_table(head, line):
    text = head + "\n" + pings(lambda k, y: line.format(k=k, y=y) + "\n")
    assert observed(text).frame["y"].to_list() == Y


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
        ({"data": {"resultType": "matrix", "result": [{"histograms": []}]}}, "Native histograms"),
        ({"data": {"resultType": "matrix", "result": [{"value": []}]}}, "must have values"),
    ],
)
def test_other_answers_of_prometheus_are_refused_by_name(client, body, cause):
    assert cause in problem(client.post(REGRESSION, json=body))["detail"]


def test_what_prometheus_warns_of_is_passed_on_and_an_infinity_is_missing():
    body = matrix({"job": "a"}) | {"warnings": ["store b is down"]}
    series = body["data"]["result"][0]
    series["values"][1][1], series["values"][2][1] = "+Inf", "-Inf"
    data = observed(json.dumps(body))
    assert data.frame["y"].to_list() == Y[:1] + Y[3:]
    assert "store b is down" in warned(data)["source_warning"]
    series["histograms"], body["warnings"] = [[17e8, {"count": "5"}]], []
    assert "Native histograms" in warned(observed(json.dumps(body)))["source_warning"]


def test_a_list_that_is_named_as_y_becomes_the_rows():
    assert observed(json.dumps({"n": "a", "s": Y}), y_column="s").frame["y"].to_list() == Y
    runs = [
        {"name": "a", "mean": 13, "all": {"s": Y}, "exit_codes": [0] * 59 + [2], "tags": ["t"]},
        {"name": "b", "mean": 14, "all": {"s": [7, 8]}, "exit_codes": [0, 0], "tags": ["t"]},
    ]
    text = json.dumps({"host": {"cpus": 2}, "runs": runs})
    data = observed(text, y_column="all.s", group_by="name")
    assert (data.frame["y"].to_list(), data.roles.x) == ([*Y, 7, 8], [])
    assert data.frame["group"].to_list() == ["a"] * 60 + ["b"] * 2
    assert '`where="exit_codes=0"`' in warned(data)["failed_rows"]
    assert observed(text, y_column="all.s", where="name=b").frame["y"].to_list() == [7, 8]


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
