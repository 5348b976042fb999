"""Simulating and planning, whose only input is their options."""

from typing import Any

import estimators
from floorline.answer import Answer
from floorline.operations.call import Call
from floorline.operations.json_requests import json_object, merged_request
from floorline.problems import invalid
from floorline.reading.files import unpack
from floorline.schemas.base import Strict
from floorline.schemas.files import ReadOptions
from floorline.schemas.planning import PlanRequest, SimulateRequest
from floorline.schemas.responses import SimulateResponse


def simulate(call: Call) -> Answer:
    sample = estimators.simulate(**_options(call, SimulateRequest))
    return Answer(
        SimulateResponse(**vars(sample) | {"x": sample.x.tolist(), "y": sample.y.tolist()})
    )


def plan(call: Call) -> Answer:
    return Answer(estimators.plan(**_options(call, PlanRequest)))


def _options(call: Call, model: type[Strict]) -> dict[str, Any]:
    _, options = call.split_options(Strict, model)
    document = {}
    if any(upload.data for files in call.uploads for upload in files.values()):
        parsed = json_object(unpack(call.only_file(), ReadOptions(), call.limits), call.limits)
        if parsed is None:
            raise invalid("body", 'must be a JSON object of options, such as {"n": 1000}')
        document = parsed[0]
    return merged_request(model, document, options, ())[1]
