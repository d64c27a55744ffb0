"""The group, ``fastail tail`` and ``fastail config``."""

import subprocess
import sys

import mpmath
import pytest
from command_line import environment, refuse, start, succeed
from helpers import approx, read_cases

import fastail
from fastail import _config
from fastail.cli import main
from fastail.cli._kinds import kinds


def table(line):
    return [row.split() for row in succeed(line).stdout.splitlines()]


def test_tail_prints_the_published_table():
    cases = read_cases("normal_table_1", text=True)
    header, *rows = table(f"tail --rho 0.5 --t {' '.join(cases['t'])}")
    assert header == ["rho", "t", "tail_dependence"]
    assert [row[1] for row in rows] == list(cases["t"])
    expected = approx(cases["lambda_normal"].astype(float), rel=1e-14)
    assert [float(row[2]) for row in rows] == expected


def test_tail_takes_lists_of_exact_decimals():
    rows = table("tail --rho -0.5 0.5 --q=1e-12,1e-400 --t 99.9999999999%")
    values = {tuple(row[:2]): row[2] for row in rows if row}
    assert len(values) == 8
    assert float(values["0.5", "1e-400"]) == approx(5.3310568170566241e-135, rel=1e-14)
    for level in ("1e-12", "99.9999999999e-2"):
        assert float(values["0.5", level]) == approx(3.6283392602831613e-5, rel=1e-14)
    assert table("tail --rho 0 --log-q -1e7 -2 --log")[1][2][:9] in ("-10000000", "-9999999.")


def test_tail_gives_any_number_of_digits():
    printed = table("tail --rho 0.1 --t 0.5 --dps 50")[1][2]
    with mpmath.workdps(60):
        assert printed == mpmath.nstr(
            1 - mpmath.acos(mpmath.mpf("0.1")) / mpmath.pi, 50, strip_zeros=False
        )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tail --rho 0.5", "give levels"),
        ("tail --t 0.5", "--rho"),
        ("tail --rho 0.5 --t", "requires an argument"),
        ("tail --rho 1.5 --t 0.5", "rho must be in [-1, 1]"),
        ("tail --rho x --t 0.5", "'x' is not a number"),
        ("tail --rho 0.5 --t 0,99", "decimal comma"),
        ("tail --rho 0.5 --t 0.9 --dps 0", "--dps"),
        ("tails", "No such command"),
    ],
)
def test_mistakes_get_a_message(line, cause):
    assert cause in refuse(line)


def test_config(capsys):
    fastail.show_config()
    assert succeed("config").stdout == capsys.readouterr().out != ""
    assert succeed("config --libs --cflags").stdout == f"{_config.cflags()} {_config.libs()}\n"
    assert succeed("config --cmake-dir").stdout == f"{_config.cmake_dir()}\n"


@pytest.mark.parametrize(
    "command", ["", *main.list_commands(None), *(f"plot {name}" for name in kinds())]
)
def test_help_has_examples(command):
    assert f"  fastail {command}" in succeed(f"{command} --help").stdout.partition("Example")[2]


def test_the_module_runs_as_a_program():
    with start("--version", stdout=subprocess.PIPE) as process:
        assert process.stdout.read().decode() == f"fastail, version {fastail.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"pyarrow", "scipy", "matplotlib", "mpmath"}),
        (["batch", "-o", "out.parquet"], {"pandas", "scipy", "mpmath", "tqdm"}),
        (["batch"], {"pandas", "scipy", "mpmath", "tqdm"}),
    ],
)
def test_commands_load_only_what_they_need(arguments, unwanted, tmp_path):
    code = (
        f"import sys, fastail.cli; fastail.cli.main({arguments}, standalone_mode=False); "
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output(
        [sys.executable, "-c", code],
        input=b"rho,t\n0.5,99%\n,0.9\n",
        env=environment(),
        cwd=tmp_path,
    )
    assert not unwanted & set(loaded.decode().splitlines()[-1].split())
