"""Coverage and error when the caller gives nothing but data: python -m benchmarks.scoreboard"""

import argparse
from functools import partial

from benchmarks.cells import BOARDS, Cell
from benchmarks.harness import add_write_flag, library_of, print_table, run_all
from benchmarks.scenarios import Score, score

_OVER_ORACLE = 1.6
_RMSE_OVER_RELEASE, _WIDTH_OVER_RELEASE = 1.1, 1.1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boards", nargs="*", help=f"of {', '.join(BOARDS)}; default: all")
    parser.add_argument("--replicates", type=int, default=500)
    parser.add_argument("--seed", type=int, default=2026, help="tune on any other seed")
    parser.add_argument("--only", default="", help="run the cells whose name holds this")
    parser.add_argument("--beside", help="a release's commit or folder, to run on the same samples")
    add_write_flag(parser)
    arguments = parser.parse_args()
    if arguments.write and arguments.only:
        parser.error("--write replaces whole tables, so omit --only")
    settings = {"replicates": arguments.replicates, "seed": arguments.seed}
    for board in arguments.boards or BOARDS:
        cells = [cell for cell in BOARDS[board] if arguments.only in cell.name]
        scenarios = [cell.scenario for cell in cells]
        scores = run_all(partial(score, **settings), scenarios)
        columns = [_columns(cell, own) for cell, own in zip(cells, scores, strict=True)]
        if arguments.beside:
            with library_of(arguments.beside) as use:
                released = run_all(partial(score, **settings), scenarios, use)
            for row, ours, theirs in zip(columns, scores, released, strict=True):
                row |= _ratios(ours, theirs)
        if columns:
            rows = [list(row.values()) for row in columns]
            print_table(list(columns[0]), rows, board if arguments.write else None)


def _columns(cell: Cell, s: Score) -> dict[str, str]:
    columns = {
        "Cell": cell.name,
        "n": f"{cell.scenario.n:,}",
        "Bias": f"{s.errors.mean():+.4f}",
        "RMSE": _bold_if(s.rmse > cell.largest_rmse, f"{s.rmse:.3g}"),
        "Coverage %": _percent(s.coverage, s.coverage < cell.least_coverage),
        "Half-width / RMSE": f"{s.half_width / s.rmse:.1f}",
    }
    if "quantile" in cell.scenario.options:
        ratio = _bold_if(s.over_oracle > _OVER_ORACLE, f"{s.over_oracle:.2f}")
        return columns | {"RMSE / the errors' own quantile's": ratio}
    with_break = float(s.has_break.mean())
    return columns | {
        "Warned %": _percent(s.warned, s.warned > cell.most_warned),
        "Missed unwarned %": _percent(s.silent_misses, s.silent_misses > cell.most_silent_misses),
        "With a break %": _percent(with_break, with_break > cell.most_with_break),
    }


def _ratios(ours: Score, theirs: Score) -> dict[str, str]:
    rmse, width = ours.rmse / theirs.rmse, ours.half_width / theirs.half_width
    return {
        "RMSE / the release's": _bold_if(rmse > _RMSE_OVER_RELEASE, f"{rmse:.2f}"),
        "Width / the release's": _bold_if(width > _WIDTH_OVER_RELEASE, f"{width:.2f}"),
    }


def _percent(share: float, missed: bool) -> str:
    return _bold_if(missed, f"{100 * share:.1f}")


def _bold_if(missed: bool, text: str) -> str:
    return f"**{text}**" if missed else text


if __name__ == "__main__":
    main()
