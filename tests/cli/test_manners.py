"""What all commands have in common."""

import gc
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from touaco import __version__
from touaco.cli._commands import COMMANDS

from support.commands import COMMAND, on_terminal, shell, touaco
from support.results import AWKWARD_IDS

CALLS = [
    "solve shop.yaml --algo fflpt",
    "bounds shop.yaml",
    "prices shop.yaml",
    "hv front.csv",
    "check shop.yaml all.csv",
    "pick all.csv",
]


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_version():
    assert touaco("--version").out == f"touaco {__version__}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_help_shows_an_example(name):
    assert f"touaco {name}" in touaco(name, "--help").out.partition("Example")[2]


def test_a_mistyped_command_is_a_usage_error():
    touaco("sovle").assert_refused("sovle")


@pytest.mark.parametrize(
    ("typed", "offers"),
    [("ch", "check"), ("solve --time-l", "--time-limit"), ("solve --algo jp", "jpaco")],
)
def test_shell_completion(typed, offers):
    settings = {"COMP_WORDS": f"touaco {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert shell("touaco", _TOUACO_COMPLETE="complete_bash", **settings).out.split() == [offers]


@pytest.mark.parametrize("call", CALLS)
def test_every_format_and_way_in_and_out(solved, call):
    solved()
    name, source, *rest = call.split()
    plain = touaco(*call.split())
    piped = touaco(name, "-", *rest, "-o", "-", "--quiet", stdin=Path(source).read_text())
    assert (piped.out.replace("\n-,", "\nfront.csv,"), piped.err) == (plain.out, "")
    assert touaco(*call.split(), "-o", "out.csv").out == ""
    assert Path("out.csv").read_text() == plain.out
    rows = json.loads(touaco(*call.split(), "--format", "json").out)
    assert [list(row) for row in rows] == [list(row) for row in plain.rows]
    table = touaco(*call.split(), "--format", "table").out
    assert "─" in table
    assert "\x1b" not in table


@pytest.mark.parametrize("call", CALLS)
def test_bad_input_leaves_the_output_untouched(solved, call):
    solved()
    source = call.split()[1]
    Path(source).write_text("jobs: [\n")
    Path("out.csv").write_text("old")
    before = folder()
    touaco(*call.split(), "-o", "out.csv").assert_refused(f"touaco: error: {source}")
    assert folder() == before


@pytest.mark.parametrize("call", CALLS)
def test_an_input_is_never_written_over(solved, call):
    solved()
    Path("link").symlink_to(call.split()[1])
    before = folder()
    touaco(*call.split(), "-o", "link").assert_refused("also an input")
    assert folder() == before


def test_nor_is_a_file_that_the_instance_names():
    Path("shop.yaml").write_text("capacity: 1\ntariff: {prices: [1, 2]}\njobs: lots.csv\n")
    Path("lots.csv").write_text("id,duration\na,1\n")
    touaco("solve", "shop.yaml", "--schedules", "lots.csv").assert_refused("also an input")


def test_a_full_disk_leaves_both_old_files(solved):
    solved(ids=AWKWARD_IDS)
    before = folder()
    line = "ulimit -f 1; touaco solve shop.yaml --algo fflpt -o front.csv --schedules all.json"
    shell(line).assert_refused("all.json: cannot be written")
    assert folder() == before


def test_a_closed_pipe_is_silent_and_the_other_file_is_still_written(solved):
    solved()
    reading, writing = os.pipe()
    os.close(reading)
    words = [*COMMAND, "solve", "shop.yaml", "--algo", "fflpt", "--schedules", "-", "-o", "new.csv"]
    done = subprocess.run(words, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
    assert touaco("hv", "new.csv").column("points") == ["1"]


def test_dev_stdout_appends_where_the_shell_does():
    Path("log").write_text("old\n")
    shell("touaco gen -o /dev/stdout >> log")
    assert Path("log").read_text() == "old\n" + touaco("gen").out


def test_a_signal_while_reading_ends_the_command_without_a_word():
    words = [*COMMAND, "solve", "-", "-o", "front.csv"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        run.stdin.write(b" " * 2**21)  # more than a pipe holds, so the reading has begun
        run.send_signal(signal.SIGTERM)
        run.stdin.close()  # Python sees a signal that comes between two reads only after the next
        assert (run.wait(60), run.stderr.read()) == (143, b"")
    assert not folder()


def test_the_locale_changes_no_byte(solved):
    solved(ids=AWKWARD_IDS)
    hostile = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii", "TZ": "Asia/Tokyo"}
    assert shell("touaco pick all.csv", **hostile).out == touaco("pick", "all.csv").out
    assert "\\u7089" in on_terminal("pick", "all.csv", **hostile)


@pytest.mark.parametrize("format", ["table", "csv"])
def test_users_text_never_steers_a_terminal(solved, format):
    solved(ids=AWKWARD_IDS)
    shown = on_terminal("pick", "all.csv", "--format", format)
    assert "\x1b[2J" not in shown
    assert all(text in shown for text in ("\\x1b[2Ja", "[red]a[/]", ":smile:", "炉 é"))


def test_nor_do_errors():
    touaco("bounds", "\x1b[2J[b]\u202e.yaml").assert_refused("\\x1b[2J[b]\\u202e.yaml")


@pytest.mark.parametrize("call", ["gen", "bounds shop.yaml", "hv front.csv"])
def test_quick_commands_load_no_heavy_library(solved, call):
    solved()
    words = [sys.executable, "-X", "importtime", *COMMAND[1:], *call.split()]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "typer" in loaded
    assert not loaded & {"rich", "pydantic", "highspy", "matplotlib", "lxml"}
    assert not loaded & {"touaco._verify", "touaco._solvers.settings"}


def test_a_caller_of_main_keeps_its_settings(monkeypatch):
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    assert touaco("gen").status == 0
    assert gc.isenabled()
    assert "OPENBLAS_NUM_THREADS" not in os.environ
