"""What untidy text costs beside the same rows, tidy: python -m benchmarks.reading"""

from functools import partial

import polars as pl

from benchmarks.harness import best_times, print_table
from benchmarks.timed_calls import sine_sample
from floorline.limits import Limits
from floorline.reading.files import Upload, read_table, unpack
from floorline.reading.roles.arrays import Arrays
from floorline.reading.roles.observations import read_observations
from floorline.schemas.files import TableOptions

ROWS, REPEATS = 10**6, 30
OPTIONS, LIMITS = TableOptions(), Limits()


def read(data: bytes) -> object:
    table = read_table(unpack(Upload(data), OPTIONS, LIMITS), OPTIONS, LIMITS)
    return Arrays(read_observations(table, OPTIONS, needs_x=False).frame, {}).of(slice(None))


def with_line(text: str, line: str, every: int) -> str:
    lines = text.splitlines(keepends=True)
    return line.join("".join(lines[k : k + every]) for k in range(0, len(lines), every))


def untidy_forms(tidy: str) -> dict[str, str]:
    cells = (line.split(",") for line in tidy.splitlines())
    return {
        "One empty line": with_line(tidy, "\n", ROWS // 2 + 1),
        "An empty row after every ten": with_line(tidy, ",\n", 10),
        "One comment": with_line(tidy, "# a note\n", ROWS // 2 + 1),
        "A comment after every hundred": with_line(tidy, "#a note\n", 100),
        "Single spaces": tidy.replace(",", " "),
        "Columns aligned with spaces": "".join(f"{x:>22} {y:>21}\n" for x, y in cells),
    }


if __name__ == "__main__":
    text = pl.DataFrame(dict(zip("xy", sine_sample(ROWS), strict=True))).write_csv()
    tidy = partial(read, text.encode())
    polars, ours = best_times([partial(pl.read_csv, text.encode()), tidy], REPEATS)
    rows = [["Tidy CSV", "`polars.read_csv`", f"{ours / polars:.2f}", 1.5]]
    for name, form in untidy_forms(text).items():
        baseline, ours = best_times([tidy, partial(read, form.encode())], REPEATS)
        rows.append([name, "Tidy CSV", f"{ours / baseline:.2f}", 2])
    print_table(["A million rows, to arrays", "Baseline", "Ratio", "Target"], rows)
