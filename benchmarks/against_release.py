"""Which responses differ from a release's, byte for byte: python -m benchmarks.against_release

Each tree answers the same seeded requests in its own process.
"""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import ROOT, print_table, release_tree
from benchmarks.seeded_requests import Request, seeded_requests

RELEASE = "3b95693"

_ANSWER = Path(__file__).with_name("answer_requests.py")
# The status, the media type and the body.
Reply = tuple[int, str, bytes]


def replies_from(
    trees: Sequence[tuple[Path, str]], requests: Sequence[Request], scratch: Path
) -> list[list[Reply]]:
    """Each tree comes with its FLOORLINE_COMPILE."""
    requests_file = scratch / "requests"
    requests_file.write_bytes(pickle.dumps([vars(request) for request in requests]))
    settings = {k: v for k, v in os.environ.items() if not k.upper().startswith("FLOORLINE_")}
    targets = [scratch / f"replies-{index}" for index in range(len(trees))]
    processes = [
        subprocess.Popen(
            [sys.executable, "-P", _ANSWER, tree, requests_file, target],
            env=settings
            | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1", "FLOORLINE_COMPILE": mode},
        )
        for (tree, mode), target in zip(trees, targets, strict=True)
    ]
    codes = [process.wait() for process in processes]
    if any(codes):
        sys.exit("A tree could not answer; its error is above.")
    return [pickle.loads(target.read_bytes()) for target in targets]


def first_difference(old: Reply, new: Reply) -> str:
    if old[:2] != new[:2]:
        return f"{old[0]} {old[1]} became {new[0]} {new[1]}"
    pairs = enumerate(zip(old[2], new[2], strict=False))
    at = next((k for k, (a, b) in pairs if a != b), min(len(old[2]), len(new[2])))
    around = slice(max(at - 30, 0), at + 30)
    return f"at byte {at:,}, {old[2][around]!r} became {new[2][around]!r}"


def report(requests: Sequence[tuple[str, Request]], old: list[Reply], new: list[Reply]) -> bool:
    """Whether all are equal. Refusals are counted, since two equal refusals say little."""
    sent, equal, refused = Counter[str](), Counter[str](), Counter[str]()
    for (kind, request), before, after in zip(requests, old, new, strict=True):
        sent[kind] += 1
        equal[kind] += before == after
        refused[kind] += before[0] != 200
        if before != after:
            print(f"{kind}: {request.name}: {first_difference(before, after)}")
    rows = ((kind, sent[kind], refused[kind], equal[kind]) for kind in sent)
    print_table(["Kind", "Requests", "Refused by the release", "Byte-equal"], rows)
    print(f"{equal.total()} of {sent.total()} responses are byte-equal.")
    return equal.total() == sent.total()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", nargs="?", default=RELEASE, help="a commit or a folder")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    requests = seeded_requests(arguments.seed)
    with tempfile.TemporaryDirectory() as folder:
        trees = [(release_tree(arguments.release, Path(folder)), "always"), (ROOT, "always")]
        old, new = replies_from(trees, [request for _, request in requests], Path(folder))
    return 0 if report(requests, old, new) else 1


if __name__ == "__main__":
    sys.exit(main())
