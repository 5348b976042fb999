"""The options in a warning's message, spelt for each way in.

A message is written for Python, with each option in backticks: `excursions="follow"` or `method`.
"""

import re
from collections.abc import Callable

from floorline.schemas.boundary import PointsOptions, RegressionOptions
from floorline.schemas.efficiency import EfficiencyOptions
from floorline.schemas.files import FirmFileOptions, QuoteFileOptions, TableOptions
from floorline.schemas.order_book import OrderBookOptions, PriceOptions

_MODELS = (
    RegressionOptions,
    PointsOptions,
    EfficiencyOptions,
    FirmFileOptions,
    OrderBookOptions,
    PriceOptions,
    TableOptions,
    QuoteFileOptions,
)
# Labels and column names are the caller's, and stay as they are.
_OPTIONS = frozenset(name for model in _MODELS for name in model.model_fields)
_KEYWORD = re.compile(r'`(\w+)(?:=\\?"?([^`"\\]+)\\?"?)?`')
_FUNCTION = re.compile(r"`floorline\.(\w+)`\s+or\s+`estimators\.\w+`")
_JSON_MESSAGE = re.compile(rb'"message":"(?:[^"\\]++|\\.)*+"')


def for_command(text: str) -> str:
    """`--excursions follow`"""
    text = _FUNCTION.sub(r"`floorline \1`", text)
    return _respelt(text, lambda name: f"--{name.replace('_', '-')}", " ")


def for_http(json: bytes) -> bytes:
    """`excursions=follow`, in each message of a document."""
    if b"`" not in json:
        return json
    return _JSON_MESSAGE.sub(
        lambda found: _respelt(_FUNCTION.sub(r"`/v1/\1`", found[0].decode()), str, "=").encode(),
        json,
    )


def _respelt(text: str, spell: Callable[[str], str], before_value: str) -> str:
    def option(found: re.Match[str]) -> str:
        name, value = found.groups()
        if name not in _OPTIONS:
            return found[0]
        return f"`{spell(name)}{before_value + value if value else ''}`"

    return _KEYWORD.sub(option, text)
