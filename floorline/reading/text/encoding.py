"""From any text encoding to UTF-8."""

import codecs
import re
from collections.abc import Collection
from typing import NamedTuple

from floorline.problems import invalid, unreadable

# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [
    *(f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259))),
    "cp932",
    "gbk",
    "cp949",
    "cp950",
]
_TEXT_CODECS = re.compile(r"utf-|cp\d|iso8859|ascii|mac-|koi8|shift_jis|euc_|gb|big5")
_SAMPLE_BYTES = 2**16


class Encoding(NamedTuple):
    name: str
    is_guess: bool = False


def to_utf8(
    data: bytes, given: str | None, charset: str | None, names: Collection[str]
) -> tuple[bytes, Encoding]:
    """`given` is the caller's option, and `charset` is what a request declares."""
    if given is None and b"\0" not in data[:512] and data.isascii():
        return data, Encoding("utf-8")
    if given is None:
        encoding = _detect(data, charset and _codec(charset), names)
    elif name := _codec(given):
        encoding = Encoding(name)
    else:
        raise invalid("encoding", "must name a text encoding, such as utf-8, utf-16 or cp1250")
    try:
        text = data.decode(encoding.name)
    except UnicodeDecodeError as error:
        raise unreadable(
            f"Byte {error.start:,} is not valid {encoding.name}; mend it, or give encoding"
        ) from None
    return text.lstrip("\ufeff").encode(), encoding


def _codec(name: str) -> str | None:
    try:
        canonical = codecs.lookup(name).name
    except (LookupError, ValueError):
        return None
    return canonical if _TEXT_CODECS.match(canonical) and canonical != "utf-7" else None


def _detect(data: bytes, declared: str | None, names: Collection[str]) -> Encoding:
    """Clients declare a default whatever they send, so what the bytes prove comes first."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return Encoding(encoding)
    head = data[:512]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        # Binary files are full of zeros too, but not only in every other byte.
        zeros = high_bytes.count(0)
        if len(head) > 3 and zeros > 0.7 * len(high_bytes) and zeros > 0.9 * head.count(0):
            return Encoding(encoding)
    if b"\0" not in head and _decodes(data, "utf-8"):
        return Encoding("utf-8")
    is_wide = declared is not None and declared.startswith(("utf-16", "utf-32"))
    if declared and is_wide == (b"\0" in head) and _decodes(data, declared):
        return Encoding(declared)
    if b"\0" in head:
        return Encoding("iso8859-1")  # it is no text, and is refused for its control characters
    # UTF-8 with a stray byte is damaged, not in a code page.
    lenient = data[:_SAMPLE_BYTES].decode(errors="replace")
    faults = lenient.count("\ufffd")
    if sum(not c.isascii() for c in lenient) - faults > 3 * faults:
        return Encoding("utf-8")
    return Encoding(_code_page(data, names), is_guess=True)


def _code_page(data: bytes, names: Collection[str]) -> str:
    """Digits are the same in all of them, so a wrong guess can only misspell a name."""
    wanted = [name.casefold() for name in names if not name.isascii()]
    for page in _CODE_PAGES:
        head = data[:_SAMPLE_BYTES].decode(page, "replace").casefold()
        if wanted and all(name in head for name in wanted) and _decodes(data, page):
            return page
    # Western text has its accents singly, and a detector errs on so little evidence.
    if words := re.findall(rb"[\x80-\xff]{3,}[^\s\d,;]*", data[:_SAMPLE_BYTES]):
        import charset_normalizer

        best = charset_normalizer.from_bytes(
            b" ".join(words[:500]), cp_isolation=_CODE_PAGES
        ).best()
        if best is not None and _decodes(data, best.encoding):
            return best.encoding
    return "cp1252" if _decodes(data, "cp1252") else "iso8859-1"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
