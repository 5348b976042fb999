"""The forms that an answer can take."""

JSON = "application/json"
CSV = "text/csv"
PARQUET = "application/vnd.apache.parquet"
ARROW = "application/vnd.apache.arrow.file"
ARROW_STREAM = "application/vnd.apache.arrow.stream"
SVG = "image/svg+xml"
PNG = "image/png"

TABLES = (CSV, PARQUET, ARROW, ARROW_STREAM)
PICTURES = (SVG, PNG)
BY_SUFFIX = {
    ".json": JSON,
    ".csv": CSV,
    ".parquet": PARQUET,
    ".arrow": ARROW,
    ".svg": SVG,
    ".png": PNG,
}
