"""Reading a file as the routes do, without the estimate."""

import io
import zipfile

import pytest

from floorline.limits import Limits
from floorline.operations.books import read_book
from floorline.operations.boundary import column_names
from floorline.problems import ProblemError
from floorline.reading.files import Upload, read_table, unpack
from floorline.reading.roles.observations import read_observations
from floorline.reading.roles.selection import selected
from floorline.schemas.files import QuoteFileOptions, TableOptions

LIMITS = Limits()


def as_bytes(body):
    return body.encode() if isinstance(body, str) else body


def table_of(body, **options):
    reading = TableOptions(**options)
    names = column_names(reading)
    content = unpack(Upload(as_bytes(body)), reading, LIMITS, names)
    return read_table(content, reading, LIMITS, names)


def observed(body, **options):
    table, reading = selected(table_of(body, **options), TableOptions(**options), LIMITS)
    return read_observations(table, reading, needs_x=False)


def warned(data):
    return {warning.code: warning.message for warning in data.warnings}


def refusal(read, *arguments, **options):
    with pytest.raises(ProblemError) as caught:
        read(*arguments, **options)
    return caught.value.problem.detail


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def book_of(body, name="", **options):
    reading = {key: options.pop(key) for key in QuoteFileOptions.model_fields.keys() & options}
    return read_book(
        {"file": Upload(as_bytes(body), name)}, QuoteFileOptions(**reading), options, LIMITS
    )
