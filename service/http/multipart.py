"""Splitting a multipart body in memory, so that no upload touches a disk."""

from python_multipart.multipart import MultipartParser, parse_options_header

from floorline.problems import invalid, unreadable
from floorline.reading.files import Upload
from floorline.reading.vendors import FILE_FIELDS

_MOST_PARTS = 64
_LONGEST_OPTION = 2**16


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
        disposition = next(
            (h for h in bytes(headers).split(b"\n") if h.lower().startswith(b"form-data")), b""
        )
        details = parse_options_header(disposition)[1]
        name, data = details.get(b"name", b"").decode(errors="replace"), b"".join(pieces)
        if name in files:
            raise invalid(name, "is given twice; send one file in a request")
        if name in FILE_FIELDS:
            files[name] = Upload(data, details.get(b"filename", b"").decode(errors="replace"))
        elif b"filename" in details or len(data) > _LONGEST_OPTION:
            raise invalid(
                name or "form", "is not known here; send the data in the field named file"
            )
        else:
            options.append((name, data.decode(errors="replace")))
    return files, options
