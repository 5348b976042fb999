"""The price now, for one connection's messages."""

import contextlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pydantic_core

from estimators import EstimationError
from estimators.order_book.cleaning.counts import overall_warnings
from estimators.order_book.results import Snapshot
from floorline.limits import Limits
from floorline.operations.books import library_columns, read_book
from floorline.operations.call import Call
from floorline.operations.prices import new_tracker, too_many_prices
from floorline.problems import ProblemError, invalid, over_limit, unreadable
from floorline.reading.files import Upload
from floorline.schemas.base import Strict
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.order_book import PriceOptions, PriceRequest
from floorline.schemas.prices import Message, Reply
from floorline.schemas.validation import given, validate

_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,6})?(Z|[+-]\d\d:\d\d)?")
_LONGEST_NAME = 200
_BRIEF_BYTES, _BRIEF_PRICES = 1024, 100
# Among the first few rows, one fault would be many.
_FEWEST_ROWS_TO_WARN = 100


class _NotBriefError(Exception):
    pass


@dataclass(frozen=True)
class StreamLimits:
    files: Limits
    message_bytes: int
    prices: int
    symbols: int


class PriceStream:
    def __init__(self, texts: Mapping[str, str], limits: StreamLimits) -> None:
        """`texts` are the options, as a query string spells them."""
        options = Call([], texts, limits.files).split_options(Strict, PriceOptions)[1]
        self._options, self._limits = given(validate(PriceOptions, options)), limits
        self._start(self._options)
        self._messages, self._is_hurried = 0, False
        self._warned: set[str] = set()

    def answer_if_brief(self, data: str | bytes) -> Reply | None:
        """None, with nothing changed, if it could take over a millisecond or so."""
        if len(data) > _BRIEF_BYTES:
            return None
        self._is_hurried, self._tracker.max_prices = True, min(_BRIEF_PRICES, self._limits.prices)
        try:
            return self.answer(data)
        except _NotBriefError:
            self._messages -= 1
            return None
        finally:
            self._is_hurried, self._tracker.max_prices = False, self._limits.prices

    def answer(self, data: str | bytes) -> Reply:
        """A message that is refused has changed nothing."""
        self._messages += 1
        try:
            message = self._parse(data)
            prices = self._flush(message) if message.flush is not None else self._take(message)
        except EstimationError as error:
            return Reply(message=self._messages, error=self._refusal(error).problem)
        except ProblemError as error:
            return Reply(message=self._messages, error=error.problem)
        cleaning = self._tracker.cleaning
        fresh = tuple(
            warning
            for warning in overall_warnings(cleaning)
            if warning.code not in self._warned
            and (cleaning.rows >= _FEWEST_ROWS_TO_WARN or warning.severity == "note")
        )
        self._warned.update(warning.code for warning in fresh)
        return Reply(
            message=self._messages,
            prices=prices,
            cleaning=None if message.flush is None else cleaning,
            warnings=fresh or None,
        )

    def _start(self, options: Mapping[str, Any]) -> None:
        limits = self._limits
        self._tracker = new_tracker(options, max_prices=limits.prices, max_symbols=limits.symbols)

    def _parse(self, data: str | bytes) -> Message:
        most = self._limits.message_bytes
        if len(data.encode(errors="replace") if isinstance(data, str) else data) > most:
            raise over_limit("Too many bytes in the message", "max_message_bytes", most)
        try:
            document = pydantic_core.from_json(data)
        except (ValueError, TypeError):
            document = None
        if not isinstance(document, dict):
            raise unreadable('Send one JSON object, such as {"time": 1, "bid": 9.9, "ask": 10.1}')
        return validate(Message, document)

    def _flush(self, message: Message) -> tuple[Snapshot, ...]:
        if message.model_fields_set != {"flush"} or message.flush is False:
            raise invalid("flush", "must be true or a time, and come in a message of its own")
        if self._is_hurried:  # it visits every symbol
            raise _NotBriefError
        until: Any = message.flush
        if isinstance(until, str):
            until = self._dated([until])[0]
        return self._tracker.flush(None if until is True else until)

    def _take(self, message: Message) -> tuple[Snapshot, ...]:
        if message.time is None:
            raise invalid("time", "is required, unless the message is a flush")
        # A lone quote whose sides are both null says that the book is empty.
        columns: dict[str, Any] = {
            name: _as_list(getattr(message, name))
            for name in ("time", "bid", "ask")
            if name in message.model_fields_set
        }
        for name in ("bid_size", "ask_size", "halted"):
            if (values := getattr(message, name)) is not None:
                columns[name] = _as_list(values)
        for name in ("symbol", "venue"):
            if (names := getattr(message, name)) is None:
                continue
            if max(map(len, _as_list(names))) > _LONGEST_NAME:
                raise invalid(name, f"must be at most {_LONGEST_NAME} characters long")
            columns[name] = names
        if isinstance(columns["time"][0], str):
            columns["time"], options = self._dated(columns["time"])
            # The first dates say which zone labels the answers.
            if options is not self._options and self._tracker.cleaning.rows == 0:
                self._start(options)
        return self._tracker.update(**columns)

    def _dated(self, texts: list[str]) -> tuple[Any, dict[str, Any]]:
        """Times as text are read as the route reads them. Also the options that they imply."""
        if all(map(_PLAIN_ISO.fullmatch, texts)):  # the reader would cost a hundred times the rest
            with contextlib.suppress(ValueError):
                return [datetime.fromisoformat(text) for text in texts], self._options
        if self._is_hurried:
            raise _NotBriefError
        request = {"time": texts, "bid": [1] * len(texts)}
        files = {"file": Upload(json.dumps(request).encode(), declared_json=True, is_body=True)}
        book = read_book(
            files, QuoteFileOptions(), self._options, self._limits.files, request=PriceRequest
        )
        if book.untimed:
            raise invalid("time", "is missing from a row")
        return library_columns(book.frame)["time"], book.options

    def _refusal(self, error: EstimationError) -> ProblemError:
        if error.field == "max_prices":
            if self._is_hurried:
                raise _NotBriefError
            return too_many_prices("max_message_prices", self._limits.prices)
        if error.field == "max_symbols":
            return over_limit("Too many symbols", "max_stream_symbols", self._limits.symbols)
        return ProblemError.from_estimation(error)


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
