"""Reading each input's quotes onto one clock, and joining those of several inputs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC
from typing import Any

import polars as pl

from estimators.errors import InvalidInputError
from estimators.order_book.cleaning.counts import Cleaning
from estimators.order_book.feed.clock import read_times
from estimators.order_book.feed.dates import from_local, known_time_zone
from estimators.order_book.options import CALENDAR_DAY, check_time_zone
from estimators.results import Caveat
from floorline.limits import Limits
from floorline.operations.instruments import (
    OVERLAP,
    Coverage,
    coverage_of,
    in_several_markets,
    kept_apart,
    listings,
    overlapping,
)
from floorline.operations.json_requests import is_order_book_request, json_object, merged_request
from floorline.problems import ambiguous, invalid
from floorline.reading.files import Upload, read_table, unpack
from floorline.reading.quote_table import FILE_NAME, QuoteTable
from floorline.reading.roles.quotes import read_quotes
from floorline.reading.roles.selection import kept_where
from floorline.reading.table import Table
from floorline.reading.text.json_columns import table_from_columns
from floorline.reading.text.json_tables import table_from_document
from floorline.reading.vendors import PAIR_LAYOUTS
from floorline.schemas.files import QuoteFileOptions
from floorline.schemas.order_book import OPTIONS_OF, OrderBookData, OrderBookRequest
from floorline.schemas.responses import Source
from floorline.schemas.validation import given, validate

_HOURS_IN_UTC = Caveat(
    "hours_in_utc",
    "The times are in UTC, so `trading_hours` was read in UTC too, and may keep the wrong quotes. "
    "Give `time_zone`: the market's, such as America/New_York, or UTC to confirm it.",
)


@dataclass(frozen=True)
class Book:
    """Quotes in the form in which those of several files can be joined."""

    frame: pl.DataFrame
    """Dates and epoch times are a Datetime in UTC."""
    options: dict[str, Any]
    """The caller's, with those that the layout implies."""
    source: Source | None
    untimed: int
    """Rows that were dropped for want of a time."""
    left_out: Counter[str] = field(default_factory=Counter)
    """Rows that the vendor's rules left out, by their field in `Cleaning`."""
    doubts: tuple[Caveat, ...] = ()
    """About how the file was read."""

    @property
    def warnings(self) -> tuple[Caveat, ...]:
        return untimed_warnings(self.untimed) + self.doubts

    def with_left_out(self, cleaning: Cleaning) -> Cleaning:
        """The library's counts, with the rows that never reached it."""
        return replace(cleaning, rows=cleaning.rows + self.left_out.total(), **self.left_out)

    def coverage(self) -> Coverage | None:
        """None if a column says which instrument each row is of."""
        is_from_name = self.source is not None and self.source.used.get("symbol") == FILE_NAME
        return coverage_of(self.frame) if is_from_name or "symbol" not in self.frame else None


def read_book(
    files: Mapping[str, Upload],
    reading: QuoteFileOptions,
    options: Mapping[str, Any],
    limits: Limits,
    extra_columns: Mapping[str, str] | None = None,
    request: type[OrderBookData] = OrderBookRequest,
) -> Book:
    """`request` is the route's model of a JSON request, which also says what `options` may hold."""
    names = [getattr(reading, f"{role}_column") or role for role in ("time", "bid", "ask")]
    checked = given(validate(OPTIONS_OF[request], options))

    def table_in(upload: Upload) -> Table:
        return read_table(unpack(upload, reading, limits, names), reading, limits, names)

    for pair in PAIR_LAYOUTS:
        if files.keys() == set(pair.fields):
            if reading.where is not None:
                raise invalid("where", f"needs named columns, which {pair.title}'s files lack")
            first, second = (files[field] for field in pair.fields)
            return _book(pair.read(table_in(first), table_in(second), first.name), checked)
    if files.keys() != {"file"}:
        pairs = (f"{pair.title}'s pair as {' and '.join(pair.fields)}" for pair in PAIR_LAYOUTS)
        raise invalid("file", ", or ".join(("send one file", *pairs)))
    content = unpack(files["file"], reading, limits, names)
    if (parsed := json_object(content, limits)) is None:
        table = read_table(content, reading, limits, names)
    elif is_order_book_request(parsed[0], reading, files["file"]):
        return _book_from_request(request, *parsed, options, reading, limits)
    else:
        table = table_from_document(parsed[0] | parsed[1], limits)
    table = kept_where(table.with_constants(extra_columns or {}), reading.where)
    return _book(read_quotes(table, reading, checked, content.name), checked)


def join_books(books: Sequence[Book]) -> Book:
    """The quotes of several inputs as one book, which has no single source."""
    if len(books) > 1 and overlapping({k: c for k, b in enumerate(books) if (c := b.coverage())}):
        raise ambiguous("symbol_column", OVERLAP)
    frame = join_frames([book.frame for book in books])
    options = join_options([book.options for book in books])
    return Book(
        frame=kept_apart(frame, in_several_markets(listings(frame), options.get("exchange"))),
        options=options,
        source=None,
        untimed=sum(book.untimed for book in books),
        left_out=sum((book.left_out for book in books), Counter[str]()),
        doubts=tuple(dict.fromkeys(doubt for book in books for doubt in book.doubts)),
    )


def library_columns(frame: pl.DataFrame) -> dict[str, Any]:
    """A book's frame as the library's arguments."""
    columns: dict[str, Any] = {}
    for column in frame:
        if column.dtype == pl.String:
            columns[column.name] = column[0] if column.n_unique() == 1 else column.to_list()
        elif column.dtype == pl.Datetime:  # without a zone, it would be taken as local time
            columns[column.name] = column.dt.replace_time_zone("UTC")
        else:
            columns[column.name] = column.to_numpy()
    return columns


def join_frames(frames: Sequence[pl.DataFrame]) -> pl.DataFrame:
    if len({frame["time"].dtype.is_temporal() for frame in frames}) > 1:
        raise invalid("time", "some files have dates and others plain seconds; send them apart")
    frame = pl.concat(frames, how="diagonal_relaxed")
    return frame.with_columns(pl.col("^halted$").fill_null(False))


def join_options(all_options: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Files from both sides of a change of clocks share no offset, and are labelled in UTC."""
    joined = dict(all_options[0])
    for name in {name for options in all_options for name in options}:
        if name == "zero_is_price":  # implied only by the files that hold a zero
            joined[name] = any(options.get(name) for options in all_options)
        elif any(options.get(name) != joined.get(name) for options in all_options):
            if name != "time_zone" or _needs_zone(joined):
                raise ambiguous(
                    name, "the files imply different values; give it, or send them apart"
                )
            joined.pop(name, None)
    return joined


def untimed_warnings(count: int) -> tuple[Caveat, ...]:
    message = f"{count:,} row(s) without a time were dropped. Check the time column."
    return (Caveat("missing_values", message, "note"),) if count else ()


def _book_from_request(
    model: type[OrderBookData],
    document: dict[str, Any],
    arrays: dict[str, Any],
    options: Mapping[str, Any],
    reading: QuoteFileOptions,
    limits: Limits,
) -> Book:
    request, options = merged_request(model, document, options, OrderBookData.model_fields)
    columns = {
        name: arrays.get(name, getattr(request, name)) for name in OrderBookData.model_fields
    }
    if columns["bid"] is None and columns["ask"] is None:
        raise invalid("bid", "give bid, ask or both")
    symbol = {"symbol": columns.pop("symbol")} if isinstance(columns["symbol"], str) else {}
    table = table_from_columns({name: v for name, v in columns.items() if v is not None}, limits)
    quotes = read_quotes(table.with_constants(symbol), reading, options)
    return replace(_book(quotes, options), source=None)


def _book(quotes: QuoteTable, given_options: Mapping[str, Any]) -> Book:
    frame, options = quotes.frame.drop_nulls("time"), dict(given_options)
    if frame.is_empty():
        raise invalid("time", "no row has one; check time_column")
    if quotes.sparse:
        options.setdefault("missing_side", "unchanged")
    sides = frame.select(pl.col("^(bid|ask)$"))
    if quotes.zero_is_price and any((side == 0).any() for side in sides):
        options.setdefault("zero_is_price", True)
    frame = frame.with_columns(time=_on_one_clock(frame["time"], quotes, options))
    # Dates without an offset are compared as they are written.
    is_in_utc = frame["time"].dtype == pl.Datetime and quotes.offsets != frozenset()
    has_hours_in_utc = is_in_utc and "trading_hours" in options and "time_zone" not in options
    doubts = quotes.warnings + (_HOURS_IN_UTC,) * has_hours_in_utc
    untimed = quotes.frame.height - frame.height
    return Book(frame, options, quotes.source, untimed, quotes.left_out, doubts)


def _on_one_clock(time: pl.Series, quotes: QuoteTable, options: dict[str, Any]) -> pl.Series:
    """Dates and epochs in UTC. `options` gains the zone, and loses a unit that is spent."""
    if quotes.offsets is None:
        nanoseconds, clock = read_times(time.to_numpy(), options.get("time_unit"), UTC)
        if not clock.is_epoch:
            return time
        options.pop("time_unit", None)
        return pl.Series(nanoseconds).cast(pl.Datetime("ns"))
    if "date" in quotes.source.used:
        options.pop("time_unit", None)
    if not quotes.offsets:
        if (zone := options.get("time_zone", quotes.time_zone)) is None:
            return time
        options["time_zone"] = zone
        return _from_local(time, zone)
    if "time_zone" not in options:
        zone = _own_zone(quotes.time_zone, quotes.offsets)
        if zone is None and (option := _needs_zone(options)):
            raise ambiguous(
                "time_zone", f"the times have no single zone; name the zone of {option}"
            )
        if zone not in (None, "UTC", "+00:00"):
            options["time_zone"] = zone
    return time


def _needs_zone(options: Mapping[str, Any]) -> str | None:
    """The option that goes by local time, if any does."""
    if "trading_hours" in options:
        return "trading_hours"
    return "window" if options.get("window") == CALENDAR_DAY else None


def _own_zone(saved: str | None, offsets: frozenset[int]) -> str | None:
    if saved is not None:
        return saved if known_time_zone(saved) else None
    if len(offsets) > 1:
        return None
    (minutes,) = offsets
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}"


def _from_local(time: pl.Series, zone_name: str) -> pl.Series:
    zone = check_time_zone("time_zone", zone_name)
    try:
        return pl.Series(from_local(time.to_physical().to_numpy(), zone)).cast(pl.Datetime("ns"))
    except InvalidInputError as error:
        raise ambiguous(error.field, error.reason) from None
