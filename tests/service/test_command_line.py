import io
import json
import re
import subprocess
import sys

import polars as pl
import pytest

from tests.helpers import EXAMPLES, REGRESSION

SINE = EXAMPLES / "sine.csv"


def test_json_is_the_services_own_response(cli, client):
    flags = (
        "--side",
        "lower",
        "--domain",
        "-1,1",
        "--homogeneous",
        "--weight",
        '{"type": "constant"}',
    )
    query = '?side=lower&domain=-1,1&homogeneous=true&weight={"type":"constant"}'
    assert cli("estimate", SINE, *flags, "--json") == (
        0,
        client.post(REGRESSION + query, content=SINE.read_bytes()).text + "\n",
        "",
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            ("estimate", SINE, "--rate", 2),
            ["95% interval", "block size", "x = x", "warning rate_rejected"],
        ),
        (
            ("estimate", EXAMPLES / "delays.csv", "--group-by", "link"),
            ["Oslo   20.5", "seconds from"],
        ),
        (("series", EXAMPLES / "points.csv", "--model", "points", "--terms", 2), ["cosine term"]),
        (("order-book", EXAMPLES / "quotes.csv", "--window", "5min"), ["900.0", "6,000 rows"]),
        (("plan", "--radius", 1, "--n", 5000), ["100 blocks", "n^-0.75"]),
    ],
)
def test_summaries(cli, arguments, words):
    code, out, _ = cli(*arguments)
    assert (code, [word for word in words if word not in out]) == (0, [])


def test_a_simulated_sample_through_standard_input(cli, monkeypatch):
    sample = cli("simulate", "--model", "points", "--side", "upper")[1]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(sample.encode())))
    assert json.loads(cli("estimate", "-", "--model", "points", "--json")[1])[
        "estimate"
    ] == pytest.approx(2, abs=0.03)


def test_tables_and_pictures_are_written(cli, tmp_path):
    files = ("--output", tmp_path / "out.parquet", "--plot", tmp_path / "fit.png")
    assert cli("estimate", EXAMPLES / "delays.csv", "--group-by", "link", *files)[0] == 0
    assert pl.read_parquet(tmp_path / "out.parquet")["group"].to_list() == ["Oslo", "Porto", "Riga"]
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("text", "flags", "code", "message"),
    [
        ("y\n1\n2\n", ("--beta", 2), 2, "--beta: must be"),
        ("a,b,c\n1,2,3\n4,5,6\n", (), 2, "--y-column: 3 columns"),
        ("y\n1\n2\n", ("--plot", "fit.gif"), 2, "--plot: must end in"),
        ("y\n1\n2b\n3\n4\n", (), 3, "row 2 (line 3)"),
        ("y\n1\n1\n", (), 4, "does not vary"),
        (None, (), 5, "No such file"),
    ],
)
def test_errors_go_to_stderr_with_their_own_code(cli, tmp_path, text, flags, code, message):
    if text:
        (tmp_path / "data.csv").write_text(text)
    result = cli("estimate", tmp_path / "data.csv", *flags)
    assert result[:2] == (code, "")
    assert message in result[2]
    assert result[2].count("\n") == 1


def test_a_failed_group_is_a_partial_result_and_the_input_is_never_overwritten(cli, tmp_path):
    file = tmp_path / "data.csv"
    file.write_text((EXAMPLES / "delays.csv").read_text() + "2026-03-16T08:30:00,Quito,7\n")
    assert cli("estimate", file, "--group-by", "link")[0] == 6
    assert cli("estimate", file, "--group-by", "link", "--output", file)[0] == 2


def test_a_bad_setting_is_named(cli, monkeypatch):
    monkeypatch.setenv("FLOORLINE_MAX_ROWS", "many")
    code, _, error = cli("estimate", SINE)
    assert (code, error.startswith("floorline: FLOORLINE_MAX_ROWS")) == (2, True)


def test_help_loads_nothing_heavy():
    script = (
        "import sys, service.cli as c; c.build_parser().format_help();"
        "print(*{'numba', 'polars', 'scipy', 'fastapi', 'matplotlib'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


def test_the_installed_command_works_with_the_collector_on():
    script = (
        "import gc, sys, service.cli.serve as s, service.command as c;"
        "s.run = lambda _: print(gc.isenabled()); sys.argv[1:] = ['serve']; c.main()"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"True"


@pytest.mark.usefixtures("in_threads")
def test_the_study_writes_its_table_and_figure(cli, tmp_path):
    assert cli("study", "--sizes", "50,1000", "--replicates", 30, "--output", tmp_path)[0] == 0
    table = pl.read_csv(tmp_path / "study.csv").filter(curve="sine", model="regression", n=1000)
    rmse = dict(table.select("method", "rmse").rows())
    assert rmse["smooth"] < rmse["block"] < rmse["mean"] < rmse["plug_in"]
    assert (tmp_path / "study.png").read_bytes().startswith(b"\x89PNG")


def test_the_table_is_written_though_the_groups_are_too_many_to_draw(cli, client, tmp_path):
    file, table, picture = (tmp_path / name for name in ("in.csv", "out.csv", "fit.svg"))
    pl.read_csv(SINE).with_columns(link=pl.int_range(pl.len()) % 13).write_csv(file)
    command = ("estimate", file, "--group-by", "link", "--output", table, "--plot", picture)
    code, out, error = cli(*command)
    assert (code, pl.read_csv(table).height, picture.exists()) == (2, 13, False)
    assert "standard error" in out
    assert "plot_only" in error

    assert cli(*command, "--plot-only", 12)[0] == 0
    assert pl.read_csv(table).height == 13
    route, headers = f"{REGRESSION}?group_by=link&plot_only=12", {"Accept": "image/svg+xml"}
    served = client.post(route, content=file.read_bytes(), headers=headers)
    assert served.content == picture.read_bytes()
    assert ">12: " in served.text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--plot", "fit.png", "--plot-only", "Rome"), "--plot-only: is no group or symbol here"),
        (("--plot-only", "Oslo"), "--plot-only: is for a picture"),
    ],
)
def test_the_group_to_draw_is_checked(cli, flags, message):
    code, _, error = cli("estimate", EXAMPLES / "delays.csv", "--group-by", "link", *flags)
    assert (code, message in error) == (2, True)


def test_columns_that_are_named_one_by_one_add_up(cli, client):
    firms, rest = EXAMPLES / "firms.csv", ("--y-column", "output", "--method", "monotone", "--json")
    apart = cli("estimate", firms, "--x-column", "staff", "--x-column", "capital", *rest)
    assert apart == cli("estimate", firms, "--x-column", "staff,capital", *rest, *rest)
    query = {"x_column": ["staff", "capital"], "y_column": "output", "method": "monotone"}
    assert client.post(REGRESSION, params=query, content=firms.read_bytes()).text + "\n" == apart[1]


@pytest.mark.parametrize(
    ("command", "flag", "values"),
    [
        (["estimate", SINE], "--side", ("lower", "upper")),
        (["estimate", SINE], "--model", ("regression", "points")),
        (["floor", SINE], "--breaks", (0.2, 0.4)),
        (["floor", SINE], "--output", ("a.csv", "b.json")),
        (["batch", SINE, "--output", "out"], "--partitions", (32, 4)),
    ],
)
def test_another_flag_that_is_given_twice_is_refused(cli, capsys, command, flag, values):
    with pytest.raises(SystemExit, match="2"):
        cli(*command, flag, values[0], flag, values[1])
    assert re.search(f"{flag}.*: is given twice", capsys.readouterr().err)
