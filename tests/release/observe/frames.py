"""`import floorline`: its names, and the outline of what a call gives."""

import inspect
import io
import re

import polars as pl

import floorline
from tests.release.observe.exchanges import column_types, fields_of


def describe_package():
    members = {name: getattr(floorline, name) for name in floorline.__all__}
    members |= {
        f"Result.{name}": value for name, value in vars(floorline.Result).items() if name[0] != "_"
    }
    return {name: _member(value) for name, value in members.items()}


def _member(value):
    if isinstance(value, type):
        return {"bases": {base.__name__: True for base in value.__mro__[1:-1]}}
    parameters = inspect.signature(value).parameters.values()
    # The options behind ** are listed for `help`, one to a line.
    options = re.findall(
        r"^    (\w+)(?::.*)?$", value.__doc__.partition("Options")[2], re.MULTILINE
    )
    return {
        "parameters": {
            p.name: f"{place}: {p.replace(annotation=p.empty)}"
            for k, p in enumerate(parameters)
            for place in [k if p.kind is p.POSITIONAL_OR_KEYWORD else "keyword"]
        },
        "options": dict.fromkeys(options, True),
    }


def outline(call, bodies, folder):
    data = _data(call["form"], bodies[call["body"]], folder)
    try:
        result = getattr(floorline, call["function"])(data, **call["options"])
    except floorline.EstimationError as error:
        return {"error": type(error).__name__, "field": error.field}
    return {
        "fields": fields_of(result.to_dict()),
        "attributes": {name: hasattr(result, name) for name in dir(result) if name[0] != "_"},
        "polars": column_types(result.to_polars()),
        "pandas": dict.fromkeys(result.to_pandas().columns, True),
        "prints": bool(str(result)),
        "plot": type(result.plot()).__name__,
    }


def _data(form, text, folder):
    (path := folder / "data.csv").write_text(text)
    frame = pl.read_csv(io.StringIO(text), null_values="NA")
    forms = {
        "path": lambda: path,
        "text path": lambda: str(path),
        "list of paths": lambda: [path],
        "polars": lambda: frame,
        "lazy": frame.lazy,
        "pandas": frame.to_pandas,
        "arrow": frame.to_arrow,
        "mapping": lambda: frame.to_dict(as_series=False),
        "series": lambda: frame["y"],
    }
    return forms[form]()
