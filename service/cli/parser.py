"""The command line's grammar. A route's options become flags without being declared again."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from floorline.operations.drawing import PLOT_ONLY, PLOT_ONLY_HELP
from floorline.output import formats
from floorline.problems import ProblemError
from floorline.schemas import boundary
from floorline.schemas.base import Strict
from floorline.schemas.efficiency import EfficiencyOptions
from floorline.schemas.files import FirmFileOptions, QuoteFileOptions, TableOptions
from floorline.schemas.floor import FloorOptions
from floorline.schemas.order_book import OrderBookOptions, PriceOptions
from floorline.schemas.planning import PlanRequest, SimulateRequest
from floorline.schemas.text_options import GIVEN_TWICE, each_once
from service import __version__
from service.cli.exit_codes import EXPLANATION

_ESTIMATE = (boundary.RegressionOptions, boundary.PointsOptions)
_SERIES = (boundary.RegressionSeriesOptions, boundary.PointsSeriesOptions)
_ALL = (
    *_ESTIMATE,
    *_SERIES,
    FloorOptions,
    EfficiencyOptions,
    FirmFileOptions,
    TableOptions,
    OrderBookOptions,
    PriceOptions,
    QuoteFileOptions,
    SimulateRequest,
    PlanRequest,
)
_METAVARS = {
    "domain": "LOW,HIGH",
    "weight": "JSON",
    "weights": "JSON",
    "group_by": "COLUMN",
    "name": "COLUMN",
    "where": "COLUMN=VALUE",
    "inputs": "COLUMNS",
    "outputs": "COLUMNS",
}
_STUDY_SIZES = "50,100,200,500,1000,3000,10000,30000,100000"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # Abbreviations would become a promise that every new flag could break.
        super().__init__(
            allow_abbrev=False,
            epilog=EXPLANATION,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            **settings,
        )
        self._negative_number_matcher = re.compile(r"^-\.?\d")  # so that --domain -1,1 is a value
        self.register("action", None, _StoreOnce)


class _StoreOnce(argparse.Action):
    """argparse would drop the first of two values without a word."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None
    ) -> None:
        if vars(namespace).setdefault("stored", {}).setdefault(self.dest, values) != values:
            raise argparse.ArgumentError(self, GIVEN_TWICE)
        setattr(namespace, self.dest, values)


class _Collect(argparse.Action):
    """Gathers the routes' options as text, just as a query string holds them."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None
    ) -> None:
        given = vars(namespace).setdefault("collected", [])
        given.append((self.dest, "true" if self.nargs == 0 else values))
        try:
            namespace.texts = each_once(given)
        except ProblemError:
            raise argparse.ArgumentError(self, GIVEN_TWICE) from None


def is_option(field: str) -> bool:
    name = re.split(r"[.\[]", field)[0]
    return name in ("output", "plot", PLOT_ONLY, "scheduler") or any(
        name in model.model_fields for model in _ALL
    )


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="floorline",
        description="Estimate averages of a boundary curve from data on one side of it.",
    )
    parser.add_argument("--version", action="version", version=f"floorline {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, example: str) -> argparse.ArgumentParser:
        description = f"{summary[0].upper()}{summary[1:]}.\n\nexample: floorline {name} {example}"
        sub = commands.add_parser(name, help=summary, description=description)
        sub.set_defaults(texts={}, json=False, output=None, plot=None)
        return sub

    serve = command("serve", "run the HTTP service", "--port 8080")
    serve.add_argument("--host", help="default 127.0.0.1")
    serve.add_argument("--port", type=_whole_number(0, 65_535), help="default 8000")
    serve.add_argument("--workers", type=_whole_number(1), help="processes; default 1")

    command("compile", "compile every kernel now, so that no later run has to", "")

    floor = command(
        "floor",
        "find where a floor is now, when it changed, and whether it drifts",
        "ping.csv --plot floor.png",
    )
    floor.set_defaults(model="regression")
    _add_table(floor)
    _add_outputs(floor)
    _add_options(floor, {"the floor": (FloorOptions,), "reading the file": (TableOptions,)})

    efficiency = command(
        "efficiency",
        "score and rank firms by DEA or FDH, and estimate their mean efficiency",
        "firms.csv --inputs staff,capital --outputs output --output scores.csv",
    )
    _add_table(efficiency)
    _add_outputs(efficiency)
    _add_options(efficiency, {"the scores": (EfficiencyOptions,), "the file": (FirmFileOptions,)})

    for name, summary, models in (
        ("estimate", "estimate the boundary's average from a file", _ESTIMATE),
        ("series", "expand the boundary in a basis", _SERIES),
    ):
        sub = command(name, summary, "firms.csv --side upper --method monotone --plot fit.png")
        _add_table(sub)
        sub.add_argument(
            "--model",
            choices=("regression", "points"),
            default="regression",
            help="default regression",
        )
        _add_outputs(sub)
        _add_options(sub, {"the estimate": models, "reading the file": (TableOptions,)})

    for name, summary, example, options in (
        (
            "order-book",
            "estimate the efficient price from quotes",
            "--window 5min",
            OrderBookOptions,
        ),
        ("price", "follow the efficient price; with - as a live pipe", "--every 5s", PriceOptions),
    ):
        sub = command(name, summary, f"quotes.csv {example}")
        sub.add_argument(
            "files",
            type=Path,
            nargs="+",
            metavar="FILE",
            help="quotes, or LOBSTER's pair; - for standard input",
        )
        _add_outputs(sub)
        _add_options(sub, {"the estimate": (options,), "reading the files": (QuoteFileOptions,)})

    simulate = command(
        "simulate", "draw a sample with a known answer, as JSON", "--n 500 | floorline estimate -"
    )
    _add_outputs(simulate, plot=False)
    _add_options(simulate, {"the sample": (SimulateRequest,)})

    plan = command(
        "plan", "find the precision that a sample size buys", "--radius 2 --n 1000 --width 0.01"
    )
    plan.add_argument("--json", action="store_true", help="print the service's own response")
    _add_options(plan, {"what is known": (PlanRequest,)})

    study = command("study", "run the paper's simulation study", "--output study")
    study.add_argument(
        "--output",
        type=Path,
        default=Path("study"),
        metavar="FOLDER",
        help="for study.csv and study.png; default study",
    )
    study.add_argument(
        "--sizes", type=_sizes, default=_STUDY_SIZES, metavar="N,N", help=f"default {_STUDY_SIZES}"
    )
    study.add_argument(
        "--replicates", type=_whole_number(2, 10**6), default=500, help="default 500"
    )
    study.add_argument("--seed", type=_whole_number(0), default=0, help="default 0")

    batch = command(
        "batch",
        "estimate over many files, by group or by window",
        "archive --group-by link --output out",
    )
    batch.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="INPUT",
        help="files, or folders such as a partitioned data set",
    )
    batch.add_argument(
        "--output",
        type=Path,
        required=True,
        metavar="FOLDER",
        help="give the same one again to resume",
    )
    batch.add_argument(
        "--model",
        choices=("regression", "points", "order-book", "floor"),
        help="default order-book with --window, else regression",
    )
    batch.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers see the same paths"
    )
    batch.add_argument(
        "--processes", type=_whole_number(1), help="without a scheduler; default one for each core"
    )
    batch.add_argument(
        "--partitions",
        type=_whole_number(1, 99_999),
        default=32,
        help="parts to split the work into; default 32",
    )
    _add_options(
        batch,
        {
            "by group": (TableOptions, *_ESTIMATE),
            "by group, with --model floor": (FloorOptions,),
            "by order-book window": (OrderBookOptions, QuoteFileOptions),
        },
    )
    return parser


def _add_table(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=Path,
        nargs=1,
        metavar="FILE",
        help="a table or a JSON request; - for standard input",
    )


def _add_outputs(parser: argparse.ArgumentParser, plot: bool = True) -> None:
    tables = list(formats.by_suffix((*formats.TABLES, formats.JSON)))
    pictures = sorted(formats.by_suffix(formats.PICTURES))
    parser.add_argument("--json", action="store_true", help="print the service's own response")
    parser.add_argument(
        "--output",
        "-o",
        type=Path,
        metavar="FILE",
        help=f"write a {_any_of(tables)} file",
    )
    if plot:
        parser.add_argument(
            "--plot", type=Path, metavar="FILE", help=f"draw a {_any_of(pictures)} file"
        )
        parser.add_argument("--plot-only", action=_Collect, metavar="LABEL", help=PLOT_ONLY_HELP)


def _any_of(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}"


def _add_options(
    parser: argparse.ArgumentParser, sections: dict[str, tuple[type[Strict], ...]]
) -> None:
    added = set()
    for title, models in sections.items():
        section = parser.add_argument_group(title)
        for name, field in (item for model in models for item in model.model_fields.items()):
            if name in added:
                continue
            added.add(name)
            kind = get_args(field.annotation)[0]
            form: dict[str, Any] = {"metavar": _METAVARS.get(name, name.split("_")[-1].upper())}
            if kind is bool:
                form = {"nargs": 0}
            elif get_origin(kind) is Literal:
                form = {"choices": get_args(kind)}
            flag = "--" + name.replace("_", "-")
            section.add_argument(flag, dest=name, action=_Collect, help=field.description, **form)


def _whole_number(low: int, high: int = 2**53) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (re.fullmatch("[0-9]{1,16}", text.strip()) and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(f"must be a whole number from {low:,} to {high:,}")
        return int(text)

    return parse


def _sizes(text: str) -> list[int]:
    return sorted({_whole_number(20, 300_000)(part) for part in text.split(",")})
