"""The response to a Prometheus range query: a group for each series."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from estimators.results import Caveat
from floorline.limits import Limits, check_size
from floorline.problems import invalid, shorten
from floorline.reading.cells.labels import LONGEST_LABEL
from floorline.reading.cells.units import unit_in_name
from floorline.reading.table import Table
from floorline.reading.text.json_columns import table_from_columns

_ROLES = {"x": "time", "y": "value", "group": "series"}
_MOST_REMARKS, _LONGEST_REMARK = 3, 200
_HISTOGRAMS = "Native histograms are not read; query histogram_quantile or histogram_avg of them"


def is_response(document: dict[str, Any]) -> bool:
    data = document.get("data", document)
    return "errorType" in document or (isinstance(data, dict) and "resultType" in data)


def read_response(document: dict[str, Any], limits: Limits) -> Table:
    """Each label is a column too, so that series can be pooled by one."""
    all_series = _series(document)
    metrics = [series.get("metric", {}) for series in all_series]
    keys = sorted({key for metric in metrics for key in metric})
    check_size(sum(len(series["values"]) for series in all_series), len(keys) + 3, limits)

    def each_sample(labels: Sequence[Any]) -> list[Any]:
        pairs = zip(labels, all_series, strict=True)
        return [label for label, series in pairs for _ in series["values"]]

    columns = {
        "time": [time for series in all_series for time, _ in series["values"]],
        "value": [_finite(value) for series in all_series for _, value in series["values"]],
        "series": each_sample(_names(metrics, keys)),
    }
    for key in keys:
        name = f"metric.{key}" if key in _ROLES.values() else key
        columns[name] = each_sample([metric.get(key) for metric in metrics])
    table = replace(table_from_columns(columns, limits, "prometheus"), roles=_ROLES)
    units = {unit_in_name(str(metric.get("__name__", ""))) for metric in metrics}
    if len(units) == 1 and (unit := units.pop()):  # by custom, a metric's name ends in its unit
        table.units["value"] = unit
    table.warnings.extend(_remarks(document, all_series))
    return table


def _finite(value: Any) -> Any:
    """A quantile beyond the last bucket, or a division by zero, is infinite and no measurement."""
    return None if value in ("+Inf", "-Inf", "Inf") else value


def _remarks(document: dict[str, Any], all_series: list[dict[str, Any]]) -> Iterator[Caveat]:
    said = document.get("warnings")
    if said and isinstance(said, list):
        shown = (shorten(str(own), _LONGEST_REMARK) for own in said[:_MOST_REMARKS])
        more = f", and {len(said) - _MOST_REMARKS:,} more" * (len(said) > _MOST_REMARKS)
        yield Caveat(
            "source_warning",
            f"Prometheus warned of this response: {'; '.join(shown)}{more}. The "
            "data may be partial or wrong. Mend that, and run the query again.",
        )
    if any(series.get("histograms") for series in all_series):
        yield Caveat("source_warning", f"Some Prometheus samples were left out. {_HISTOGRAMS}.")


def _series(document: dict[str, Any]) -> list[dict[str, Any]]:
    if "errorType" in document:
        raise invalid(None, "Prometheus answered with an error; mend the query")
    data = document.get("data", document)
    if data["resultType"] != "matrix":
        raise invalid(None, "This Prometheus response is of one instant; use query_range")
    result = data.get("result")
    if not result:
        raise invalid(None, "This Prometheus response holds no series; check the query")
    if isinstance(result, list) and any(_has_only_histograms(series) for series in result):
        raise invalid(None, f"A Prometheus series has no plain values. {_HISTOGRAMS}")
    if not isinstance(result, list) or not all(map(_is_series, result)):
        raise invalid(None, "Each Prometheus series must have values, as pairs of time and value")
    return result


def _has_only_histograms(series: Any) -> bool:
    return isinstance(series, dict) and "histograms" in series and not series.get("values")


def _is_series(series: Any) -> bool:
    if not isinstance(series, dict) or not isinstance(series.get("metric", {}), dict):
        return False
    values = series.get("values")
    return isinstance(values, list) and all(isinstance(v, list) and len(v) == 2 for v in values)


def _names(metrics: Sequence[dict[str, Any]], keys: Sequence[str]) -> list[str]:
    """As PromQL writes them. Where that is too long, with only the labels that differ."""
    names = [_selector(metric, keys) for metric in metrics]
    if all(len(name.encode()) <= LONGEST_LABEL for name in names):
        return names
    differing = [key for key in keys if any(m.get(key) != metrics[0].get(key) for m in metrics)]
    return [_selector(metric, differing) for metric in metrics]


def _selector(metric: dict[str, Any], keys: Sequence[str]) -> str:
    labels = (f'{key}="{metric[key]}"' for key in keys if key in metric and key != "__name__")
    return f"{metric.get('__name__', '')}{{{','.join(labels)}}}"
