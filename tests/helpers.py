import io
from pathlib import Path

import openpyxl
import polars as pl
import pyarrow as pa

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
REGRESSION = "/v1/regression/estimate"
POINTS = "/v1/points/estimate"
ORDER_BOOK = "/v1/order-book/estimate"
SAMPLE = pl.read_csv(EXAMPLES / "sine.csv").gather_every(8)


def answer(response):
    assert response.status_code == 200, response.text
    return response.json()


def problem(response, status=422):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert len(response.content) < 1500
    document = response.json()
    assert document["status"] == status
    return document


def codes(document):
    return [warning["code"] for warning in document["warnings"]]


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)
