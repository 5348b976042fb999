"""One line of ping or fping, told by its shape, since its words depend on the language."""

import re
from typing import NamedTuple

_NUMBER = r"\d{1,9}(?:[.,]\d{1,9})?"
_ADDRESS = (
    r"(?<![\w.:])(?:\d{1,3}(?:\.\d{1,3}){3}|[0-9a-f]{0,4}(?::[0-9a-f]{0,4}){1,6}:[0-9a-f]{1,4})"
)
# The unit is ms, in whatever script and code page, and is not the name of the next value.
_UNIT = r"ms\b|[^\x00-\x7f]{1,4}+(?![^ \a]| [=<])"
_DELAY = re.compile(rf"(?P<sign>[=<]) ?(?P<ms>{_NUMBER}) ?(?:{_UNIT})")
_START = re.compile(r"\bPING6?(?:\([^>]{0,300}> | )(?P<host>[^\s(]{1,300})")
_BRACKETED = re.compile(r"\(([^\s()]{1,300})\)")
# 64 bytes from host (address): icmp_seq=1
_NUMBERED = re.compile(
    r"(?<!\d)\d{1,5} (?:[^\s\d]{1,20} ){1,3}(?P<host>\S{1,300}?)[ \xa0]?[:,]? "
    r"(?:\((?P<address>[^\s()]{1,300})\)[ \xa0]?: )?(?:icmp_)?[sr]eq=(?P<seq>\d{1,9})"
)
_LOSS = re.compile(r"icmp_[sr]eq[= ](?P<seq>\d{1,9})")
# host : [1], 64 bytes, 20.2 ms
_FPING = re.compile(
    rf"(?<!\S)(?P<host>\S{{1,300}}) {{1,300}}: \[(?P<seq>\d{{1,9}})\], "
    rf"(?:\d{{1,5}} \w{{1,20}}, (?P<ms>{_NUMBER}) ms)?"
)
# Reply from address: bytes=32 time=24ms TTL=57. For IPv6, Windows shows the time alone.
_WORDS = r"[^\d=<,;\t]{0,40}"
_UNNUMBERED = re.compile(
    rf"{_WORDS}?(?P<host>{_ADDRESS})(?:%\d{{1,3}})?{_WORDS}(?:= ?\d{{1,5}} {_WORDS})?"
    rf"{_DELAY.pattern}(?P<ttl> TTL=\d{{1,3}})?\s*"
)
_STAMP = re.compile(
    r"\[?\d{10,19}(?:\.\d+)?|.{0,60}?(?<![\w:])\d\d?:\d\d:\d\d(?:[.,]\d+)?(?: [AP]M)?"
)
LONGEST_LINE = 1000


class Line(NamedTuple):
    host: str | None
    seq: int | None
    """None where requests are not numbered, as on Windows."""
    before: str
    """What stands ahead of it, such as a time stamp."""
    ms: float | None = None
    is_bound: bool = False
    """Whether the reply took less than `ms`, which is all that the clock can tell."""


def start_of_run(line: str) -> tuple[str, list[str]] | None:
    """The host, and its addresses."""
    start = _START.search(line)
    return start and (start["host"], _BRACKETED.findall(line))


def request_in(line: str) -> Line | None:
    if "seq" in line or "req=" in line:
        if reply := _NUMBERED.search(line):
            host, delay = reply["address"] or reply["host"], _DELAY.search(line, reply.end())
            return _reply(host, int(reply["seq"]), line[: reply.start()], delay)
        if loss := _LOSS.search(line):
            return Line(None, int(loss["seq"]), line[: loss.start()])
    if " : [" in line and (reply := _FPING.search(line)):
        before = line[: reply.start()]
        return Line(
            reply["host"], int(reply["seq"]), before, _number(reply["ms"]) if reply["ms"] else None
        )
    before = found[0] if (found := _STAMP.match(line)) else ""
    reply = _UNNUMBERED.fullmatch(line, len(before))
    if reply and (reply["ttl"] or ":" in reply["host"]):
        return _reply(reply["host"], None, before, reply)
    return None


def is_heading(line: str) -> bool:
    """Windows opens a run, and its summary, with the address and a colon."""
    return line.rstrip().endswith(":") and re.search(_ADDRESS, line) is not None


def _reply(host: str, seq: int | None, before: str, delay: re.Match[str] | None) -> Line:
    ms, is_bound = (_number(delay["ms"]), delay["sign"] == "<") if delay else (None, False)
    return Line(host, seq, before, ms, is_bound)


def _number(text: str) -> float:
    return float(text.replace(",", "."))
