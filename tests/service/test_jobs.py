"""Each main job as a user runs it: the installed command, `import floorline` and a real server."""

import json
import os
import subprocess
import sys

import pytest

from benchmarks import processes
from tests.helpers import EXAMPLES, ORDER_BOOK, REGRESSION, answer
from tests.release.values import changes

FRONTIER = {"x_column": "staff,capital,energy", "side": "upper", "method": "convex"}
# The function, the route, the file and the options.
JOBS = {
    "floor": ("floor", "/v1/floor", "ping.csv", {"curve_points": 5}),
    "delays": ("estimate", REGRESSION, "ping.csv", {}),
    "quantile": ("estimate", REGRESSION, "delays.csv", {"group_by": "link", "quantile": 0.05}),
    "firms": ("estimate", REGRESSION, "firms.csv", FRONTIER | {"y_column": "output"}),
    "quotes": ("order_book", ORDER_BOOK, "quotes.csv", {"window": "5min"}),
    "price": ("price", "/v1/order-book/price", "quotes.csv", {"every": "1min"}),
}


def printed(command, folder):
    """Away from the checkout, and with the kernels left to choose."""
    environment = os.environ | {"FLOORLINE_COMPILE": "auto"}
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


def served(server, job):
    _, route, name, options = JOBS[job]
    with server.client() as client:
        return answer(client.post(route, content=(EXAMPLES / name).read_bytes(), params=options))


@pytest.mark.parametrize("job", JOBS)
def test_the_command_gives_the_servers_answer(server, tmp_path, job):
    function, _, name, options = JOBS[job]
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    command = [processes.SCRIPTS / "floorline", function.replace("_", "-"), EXAMPLES / name]
    found = printed([*command, "--json", *flags], tmp_path)
    assert changes(served(server, job), found, "command") == []


def test_the_library_gives_the_servers_answers(server, tmp_path):
    calls = ", ".join(
        f"{job!r}: floorline.{function}({str(EXAMPLES / name)!r}, **{options}).to_dict()"
        for job, (function, _, name, options) in JOBS.items()
    )
    script = f"import floorline, json; print(json.dumps({{{calls}}}))"
    found = printed([sys.executable, "-c", script], tmp_path)
    assert changes({job: served(server, job) for job in JOBS}, found, "library") == []
