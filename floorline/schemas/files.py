"""Options that say how to read a file. All are detected unless given."""

from typing import Annotated, Literal

from pydantic import Field

from floorline.schemas.base import Strict

DateOrder = Literal["day_first", "month_first", "year_first"]
DecimalMark = Literal["point", "comma"]
Delimiter = Literal["comma", "semicolon", "tab", "pipe", "space", "none"]


class ReadOptions(Strict):
    delimiter: Delimiter | None = Field(
        default=None, description="What separates the columns; none for a single column."
    )
    decimal: DecimalMark | None = Field(default=None, description="The decimal mark.")
    date_order: DateOrder | None = Field(
        default=None, description="How to read a date like 01/02/2024."
    )
    header_line: Annotated[int, Field(ge=0)] | None = Field(
        default=None, description="The line that names the columns, from 1; 0 for none."
    )
    encoding: str | None = Field(default=None, description="The text's encoding, such as cp1250.")
    sheet: str | None = Field(default=None, description="The workbook's sheet, by name.")
    where: str | None = Field(
        default=None,
        description="Keep only the rows with this value in a column, as success=true. It may be "
        "given several times.",
    )


class TableOptions(ReadOptions):
    x_column: str | None = Field(
        default=None,
        description="x's column, by name or position from 1. Several, with commas, make vectors.",
    )
    y_column: str | None = Field(
        default=None, description="y's column, by name or by position from 1."
    )
    group_by: str | None = Field(
        default=None, description="Give one result for each value of this column."
    )


class FirmFileOptions(ReadOptions):
    inputs: str | None = Field(
        default=None, description="The columns of what a firm uses, with commas. Required."
    )
    outputs: str | None = Field(
        default=None, description="The columns of what it makes, with commas. Required."
    )
    name: str | None = Field(
        default=None,
        description="The column that names the firms. Default: the one of distinct text.",
    )
    group_by: str | None = Field(
        default=None,
        description="Give each value of this column, such as a year, its own frontier.",
    )


class QuoteFileOptions(ReadOptions):
    time_column: str | None = Field(
        default=None, description="The times' column, or DATE,TIME for two."
    )
    bid_column: str | None = Field(default=None, description="The bids' column.")
    ask_column: str | None = Field(default=None, description="The asks' column.")
    symbol_column: str | None = Field(default=None, description="The symbols' column.")
    bid_size_column: str | None = Field(default=None, description="That of the bids' sizes.")
    ask_size_column: str | None = Field(default=None, description="That of the asks' sizes.")
