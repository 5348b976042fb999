"""A recorded call, made through the library, the service or the command."""

import dataclasses
import json

import numpy as np

import estimators
from service.cli import main
from tests.release.observe.exchanges import client

# Each function's route and subcommand.
_WAYS = {
    "estimate_regression": ("/v1/regression/estimate", ["estimate"]),
    "estimate_points": ("/v1/points/estimate", ["estimate", "--model", "points"]),
    "series_regression": ("/v1/regression/series", ["series"]),
    "series_points": ("/v1/points/series", ["series", "--model", "points"]),
    "plan": ("/v1/plan", ["plan"]),
    "simulate": ("/v1/simulate", ["simulate"]),
}


def through_library(function, data, options):
    return dataclasses.asdict(getattr(estimators, function)(**data, **options))


def through_service(function, data, options):
    response = client().post(_WAYS[function][0], json=data | options)
    assert response.status_code == 200, response.text
    return response.json()


def through_command(function, data, options, folder, capsys):
    arguments = [*_WAYS[function][1], "--json"]
    if data:
        (folder / "data.json").write_text(json.dumps(data))
        arguments.append(str(folder / "data.json"))
    for name, value in options.items():
        arguments.append("--" + name.replace("_", "-"))
        if value is not True:
            arguments.append(value if isinstance(value, str) else json.dumps(value))
    code, printed = main(arguments), capsys.readouterr()
    assert code == 0, printed.err
    return json.loads(printed.out)


def fingerprint(simulation):
    """Each column in four numbers, which any other draw or order would change."""
    return {name: _moments(v) if np.size(v) > 2 else _listed(v) for name, v in simulation.items()}


def _listed(value):
    return np.asarray(value).tolist()


def _moments(column):
    column = np.asarray(column)
    ranks = np.arange(1, column.size + 1)
    return [column.size, float(column[0]), float(column.sum()), float(np.abs(column) @ ranks)]
