"""Splitting a multipart body in memory, so that no upload touches a disk."""

from python_multipart.multipart import MultipartParser, parse_options_header

from floorline.problems import invalid, unreadable
from floorline.reading.files import Upload
from floorline.reading.vendors import FILE_FIELDS

_MOST_PARTS = 64
_LONGEST_OPTION = 2**16


def charset_of(content_type: str | bytes) -> str | None:
    charset = parse_options_header(content_type)[1].get(b"charset")
    return charset.decode(errors="replace") if charset else None


def split_multipart(
    body: bytes, content_type: str
) -> tuple[dict[str, Upload], list[tuple[str, str]]]:
    """The files by their field, and the other fields as options."""
    parts: list[tuple[bytearray, list[bytes]]] = []
    ended = []

    def begin() -> None:
        if len(parts) == _MOST_PARTS:
            raise unreadable(f"The form has more than {_MOST_PARTS} fields")
        parts.append((bytearray(), []))

    try:
        parser = MultipartParser(
            parse_options_header(content_type)[1][b"boundary"],
            {
                "on_part_begin": begin,
                "on_header_value": lambda data, start, end: parts[-1][0].extend(data[start:end]),
                "on_header_end": lambda: parts[-1][0].extend(b"\n"),
                "on_part_data": lambda data, start, end: parts[-1][1].append(data[start:end]),
                "on_end": lambda: ended.append(True),
            },
        )
        parser.write(body)
    except (KeyError, ValueError):
        ended.clear()
    if not ended:
        raise unreadable("The multipart body is broken or cut short; with curl, use -F file=@FILE")

    files, options = {}, []
    for headers, pieces in parts:
        values = bytes(headers).split(b"\n")
        disposition = next((h for h in values if h.lower().startswith(b"form-data")), b"")
        details = parse_options_header(disposition)[1]
        name, data = details.get(b"name", b"").decode(errors="replace"), b"".join(pieces)
        if name in files:
            raise invalid(name, "is given twice; send one file in a request")
        if name in FILE_FIELDS:
            file_name = details.get(b"filename", b"").decode(errors="replace")
            charset = next(filter(None, map(charset_of, values)), None)
            files[name] = Upload(data, file_name, charset=charset)
        elif b"filename" in details or len(data) > _LONGEST_OPTION:
            raise invalid(
                name or "form", "is not known here; send the data in the field named file"
            )
        else:
            options.append((name, data.decode(errors="replace")))
    return files, options
