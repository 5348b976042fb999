"""One JSON object for each log line."""

import json
import logging
import traceback
from datetime import UTC, datetime


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[0]:
            # An exception's own text may quote the data.
            entry["exception"] = record.exc_info[0].__name__
            entry["traceback"] = "".join(traceback.format_tb(record.exc_info[2]))
        return json.dumps(entry)


class WithoutHandshakes(logging.Filter):
    """uvicorn logs each WebSocket's query string, and warns of each offer of HTTP/2."""

    def filter(self, record: logging.LogRecord) -> bool:
        text = str(record.msg)
        return '"WebSocket %s"' not in text and text != "Unsupported upgrade request."
