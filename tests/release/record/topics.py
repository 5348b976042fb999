"""One file for each topic of a release."""

import tempfile
from pathlib import Path

from tests.release.observe import calls, exits, frames, streams
from tests.release.observe.exchanges import outline
from tests.release.observe.flags import describe_flags
from tests.release.observe.library import describe_library
from tests.release.observe.routes import describe_routes
from tests.release.observe.settings import default_environment, describe_settings
from tests.release.record import (
    batch_cases,
    exchange_cases,
    exit_cases,
    frame_cases,
    number_cases,
    simulation_cases,
    stream_cases,
)
from tests.release.record.layout import laid_out, rounded
from tests.release.releases import entries


def write_records(folder):
    with default_environment():
        topics = {
            "library": describe_library(),
            "routes": describe_routes(),
            "flags": describe_flags(),
            "settings": describe_settings(),
            "exchanges": _exchanges(),
            "frames": _frames(),
            "streams": _streams(),
            "exits": _exits(),
            "numbers": _numbers(),
            "simulations": _not_yet_recorded(_simulations(), "simulations"),
            "batches": batch_cases.write_batches(folder / "batches"),
        }
    for name, record in topics.items():
        (folder / f"{name}.json").write_text(laid_out(record) + "\n", encoding="utf-8")


def _exchanges():
    bodies, cases = exchange_cases.bodies(), {}
    for name, request in exchange_cases.requests():
        cases[name] = {"request": request, "outline": outline(request, bodies)}
        assert (cases[name]["outline"]["status"] == 200) != name.startswith("refused"), cases[name]
    return {"bodies": bodies, "cases": cases}


def _not_yet_recorded(cases, topic, section=None):
    """What another release's record holds alike is tested there."""
    held = [entry for _, _, entry in entries(topic, section)]
    return {name: case for name, case in cases.items() if case not in held}


def _frames():
    bodies, cases = exchange_cases.bodies(), {}
    for name, call in frame_cases.calls():
        with tempfile.TemporaryDirectory() as folder:
            cases[name] = {"call": call, "outline": frames.outline(call, bodies, Path(folder))}
        assert ("error" in cases[name]["outline"]) == name.startswith("refused"), cases[name]
    return {"names": frames.describe_package(), "cases": cases}


def _streams():
    talks = {n: c | {"outline": streams.converse(c)} for n, c in stream_cases.CONVERSATIONS.items()}
    assert all(("status" in c["outline"]) == n.startswith("refused") for n, c in talks.items())
    pipes = {name: c | {"outline": streams.pipe(c)} for name, c in stream_cases.PIPES.items()}
    return {"conversations": talks, "pipes": pipes}


def _exits():
    provoked = {name: c | {"code": exits.provoke(c)} for name, c in exit_cases.CASES.items()}
    declared = exits.declared_codes()
    assert {case["code"] for case in provoked.values()} == set(declared.values())
    return {"declared": declared, "provoked": provoked}


def _numbers():
    samples, cases = number_cases.samples(), {}
    for name, function, sample, options in number_cases.calls():
        answer = calls.through_service(function, samples[sample], options)
        answer.pop("warnings", None)
        call = {"function": function, "sample": sample, "options": options}
        cases[name] = {"call": call, "answer": rounded(answer)}
    cases = _not_yet_recorded(cases, "numbers", "cases")
    used = {case["call"]["sample"] for case in cases.values()}
    return {"samples": {name: samples[name] for name in sorted(used)}, "cases": cases}


def _simulations():
    return {
        name: {
            "call": {"function": function, "options": options},
            "answer": rounded(calls.fingerprint(calls.through_library(function, {}, options))),
        }
        for name, function, options in simulation_cases.calls()
    }
