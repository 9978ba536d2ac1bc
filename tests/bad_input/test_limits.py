"""Past each limit there is a refusal that names it. It comes under caps that reading on would burst."""

import os
import subprocess
import sys
import zipfile

import pytest

from tests.conftest import ROOT
from tests.instruments.drivers.peer import Peer
from tests.instruments.drivers.test_links import SAMPLE, WHO

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory (RLIMIT_AS)")

# The caps count from what Python and numpy take. The one on processor time ends an endless loop.
CAPPED = """
import resource, sys
import numpy
from app.cli import main
with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
"""
COMMAND = "sys.exit(main(sys.argv[1:]))"
ROW = '[[quantity]]\nsymbol = "{}"\nestimate = "1"\nstandard = "1"\n'
ONE_ROW = ROW.format("x")


def capped(program, *words):
    return subprocess.run(
        [sys.executable, "-c", CAPPED + program, *map(str, words)],
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYVISA_LIBRARY": "@py"},
        capture_output=True,
        encoding="utf-8",
    )


def refusal(*words):
    child = capped(COMMAND, *words)
    assert (child.returncode, child.stdout, child.stderr.count("\n")) == (2, "", 1), child.stderr
    return child.stderr


def budget(path, model="x", rows=ONE_ROW):
    path.write_text(f'format = 1\nunit = ""\nmodel = "y = {model}"\n{rows}', encoding="utf-8")
    return path


def chained(folder, number, to):
    """A budget with two rows that both come from another, so that following each link would double the work."""
    rows = "".join(f'[[quantity]]\nsymbol = "{symbol}"\nbudget = "{to}.toml"\n' for symbol in "ab")
    return budget(folder / f"{number}.toml", "a + b", rows)


def test_the_cap_holds():
    assert "MemoryError" in capped("bytearray(500_000_000)").stderr


@pytest.mark.parametrize(
    ("command", "name", "more", "limit"),
    [
        ("log", "log.csv", (), "500 MB"),
        ("budget", "budget.toml", (), "1 MB"),
        ("convert", "sensor.toml", ("20 °C",), "1 MB"),
        ("budget", "budget.xlsx", (), "500 MB"),
    ],
)
def test_size_of_a_file(tmp_path, command, name, more, limit):
    with (tmp_path / name).open("wb") as file:
        file.truncate(500_000_001)
    assert f"{name}: larger than the limit of {limit}" in refusal(command, tmp_path / name, *more)


@pytest.mark.parametrize("count", [257, 12_000])
def test_channels_of_a_log(tmp_path, count):
    lines = ["Time" + "".join(f",T{number}" for number in range(count))]
    lines += [f"2026-01-13 10:00:{second:02}" + ",20.5" * count for second in range(60)]
    (tmp_path / "log.csv").write_text("\n".join(lines), encoding="utf-8")
    assert "limit of 256" in refusal("log", tmp_path / "log.csv")


@pytest.mark.parametrize("count", [501, 15_000])
def test_rows_of_a_budget(tmp_path, count):
    rows = "".join(ROW.format(f"x{number}") for number in range(count))
    assert "500" in refusal("budget", budget(tmp_path / "b.toml", "x0", rows)).partition("b.toml")[2]


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        ("x" + "+x" * 400_000, "limit of 10000 characters"),
        ("(" * 51 + "x" + ")" * 51, "limit of 50"),
        ("abs(" * 1900 + "x" + ")" * 1900, "limit of 50"),
        ("x" + "^x" * 4900, "limit of 50"),
    ],
    ids=["length", "brackets", "functions", "powers"],
)
def test_size_of_a_model(tmp_path, model, limit):
    assert limit in refusal("budget", budget(tmp_path / "b.toml", model))


def test_depth_of_a_chain(tmp_path):
    for number in range(1, 21):
        chained(tmp_path, number, number + 1)
    budget(tmp_path / "21.toml")
    assert "limit of 20" in refusal("budget", tmp_path / "1.toml")


def test_a_cycle_of_budgets(tmp_path):
    chained(tmp_path, 2, 1)
    assert "form a cycle" in refusal("budget", chained(tmp_path, 1, 2))


def test_number_of_trials(tmp_path):
    assert "limit of 100000000" in refusal("budget", budget(tmp_path / "b.toml"), "--monte-carlo", 10**8 + 1)


@pytest.fixture(scope="module")
def swelling(tmp_path_factory):
    path = tmp_path_factory.mktemp("swelling") / "book.xlsx"
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("[Content_Types].xml", "w") as part,
    ):
        for _megabyte in range(501):
            part.write(b" " * 1_000_000)
    return path


@pytest.mark.parametrize("command", ["budget", "log"])
def test_unpacked_size_of_a_workbook(swelling, command):
    assert "unpacks to more than the limit of 500 MB" in refusal(command, swelling)


def test_length_of_a_reply(home):
    (home / "instruments").mkdir()
    (home / "instruments" / "own.toml").write_text(SAMPLE, encoding="utf-8")
    program = """
from instruments.drivers import ChannelSetup, InstrumentSetup, LinkSettings, connect
with connect(InstrumentSetup(name="Sample", profile="own", address=sys.argv[1], link=LinkSettings(timeout_s=60))) as m:
    m.configure([ChannelSetup(channel="1")])
    m.read_scan()
"""
    with Peer(f"*IDN? -> {WHO}\nR? 1 -> {'1' * 20_000_000}") as peer:
        child = capped(program, peer.address)
    assert child.stderr.endswith("LinkError: Sample: a reply is longer than the limit of 1 MB.\n")
