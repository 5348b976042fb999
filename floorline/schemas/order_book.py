from typing import Annotated

from pydantic import Field

from estimators.order_book.options import MissingSide, TimeUnit
from floorline.schemas.base import NonNegative, Numbers, Positive, Probability, Strict

_Texts = Annotated[list[str], Field(min_length=1, fail_fast=True)]
_Prices = Annotated[list[float | None], Field(min_length=1, fail_fast=True)]


class QuoteOptions(Strict):
    tick_size: NonNegative | None = Field(
        default=None, description="The price step; 0 for none. Default: detected."
    )
    time_unit: TimeUnit | None = Field(
        default=None, description="Of numeric times. Default: detected for epochs, else seconds."
    )
    time_zone: str | None = Field(
        default=None,
        description="For trading_hours, days and the answer's times: a name such as "
        "America/New_York, or an offset. Default: the file's own, else UTC.",
    )
    trading_hours: str | None = Field(
        default=None, description="Keep these hours, such as 09:30-16:00."
    )
    exchange: str | None = Field(
        default=None, description="Keep these exchanges, separated by commas."
    )
    missing_side: MissingSide | None = Field(
        default=None,
        description="An empty side is absent (default), or unchanged from the row before.",
    )
    zero_is_price: bool | None = Field(
        default=None,
        description="Whether 0 is a price, or a mark for no quote. Default: a price in Databento's "
        "files and where other prices are negative.",
    )


class OrderBookOptions(QuoteOptions):
    window: Positive | str | None = Field(
        default=None,
        description="Seconds, text such as 5min, or day for each calendar day in time_zone. "
        "Default: all the data are one window.",
    )
    confidence_level: Probability | None = Field(default=None, description="Default 0.95.")


class PriceOptions(QuoteOptions):
    every: Positive | str | None = Field(
        default=None, description="Seconds between snapshots, or text such as 5s. It is required."
    )
    horizon: Positive | str | None = Field(
        default=None,
        description="Also forecast the mid this much later, from the sizes. Written as every is.",
    )


class OrderBookData(Strict):
    time: Annotated[list[int], Field(min_length=1, fail_fast=True)] | Numbers | _Texts = Field(
        description="Seconds, epoch times in any unit, or dates as text."
    )
    bid: _Prices | None = Field(
        default=None, description="The best bids; null where there is none."
    )
    ask: _Prices | None = Field(
        default=None, description="The best asks; null where there is none."
    )
    bid_size: _Prices | None = Field(
        default=None, description="The size at each bid; null where it is not known."
    )
    ask_size: _Prices | None = Field(default=None, description="The size at each ask.")
    symbol: str | _Texts | None = Field(
        default=None, description="One symbol, or one for each row."
    )
    venue: _Texts | None = Field(
        default=None,
        description="Each row's exchange. Several are merged into the best quote of all.",
    )
    halted: Annotated[list[bool], Field(min_length=1, fail_fast=True)] | None = Field(
        default=None, description="True for each row in a halt."
    )


class OrderBookRequest(OrderBookOptions, OrderBookData):
    """Quotes. Either side may be left out."""


class PriceRequest(PriceOptions, OrderBookData):
    """Quotes. Either side may be left out."""


OPTIONS_OF: dict[type[OrderBookData], type[QuoteOptions]] = {
    OrderBookRequest: OrderBookOptions,
    PriceRequest: PriceOptions,
}
