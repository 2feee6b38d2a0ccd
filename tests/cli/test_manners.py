"""What all commands have in common."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from typer.main import get_command

from touaco import __version__
from touaco.cli import main
from touaco.cli._app import assemble
from touaco.cli._commands import COMMANDS

from support.commands import COMMAND, Result, on_terminal, shell, touaco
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


@pytest.mark.parametrize(
    "tariff", ["da_1.csv", "[da_0.csv, da_1.csv]", "{file: da_*.csv, add: 0.1}", "contract.yaml"]
)
@pytest.mark.parametrize("call", ["solve shop.yaml --schedules", "prices shop.yaml -o"])
def test_a_price_file_that_a_flag_overrides_is_written_over_only_by_force(tariff, call):
    Path("shop.yaml").write_text(f"capacity: 1\ntariff: {tariff}\njobs: [{{id: a, duration: 1}}]\n")
    Path("contract.yaml").write_text("file: da_1.csv\n")
    Path("da_1.csv").write_text("time,price\n2026-03-02 00:00,0.1\n")
    before, words = folder(), [*call.split(), "da_1.csv", "--tariff", "0.2"]
    touaco(*words).assert_refused("da_1.csv: shop.yaml takes its prices from", "--force")
    assert folder() == before
    assert touaco(*words, "--force").status == 0
    assert folder() != before


@pytest.mark.parametrize("call", ["gen", "gen shop", "bounds shop.yaml"])
def test_so_is_another_instance(solved, call):
    solved()
    Path("week.yaml").write_text("mine")
    before = folder()
    touaco(*call.split(), "-o", "week.yaml").assert_refused("week.yaml", "--force")
    assert folder() == before
    assert touaco(*call.split(), "-o", "week.yaml", "--force").status == 0
    assert Path("week.yaml").read_text() == touaco(*call.split()).out


def test_gen_may_write_the_same_again():
    assert [touaco("gen", "J1P1L1", "--suite", "suite").status for _ in range(2)] == [0, 0]
    Path("suite/J1P1L1-0.yaml").write_text("mine")
    touaco("gen", "J1P1L1", "--suite", "suite").assert_refused("--force")


@pytest.mark.parametrize(
    ("words", "key", "value"),
    [
        ("--time-limit 1min", "time_limit", 60),
        ("--time-limit 1h30", "time_limit", 5400),
        ("--time-limit 2,5", "time_limit", 2.5),
        ("--gap 2%", "gap", 0.02),
        ("--gap 0.5", "gap", 0.005),
    ],
)
def test_a_time_or_a_share_may_have_its_unit(words, key, value):
    solve = get_command(assemble(["solve"])).commands["solve"]
    assert solve.make_context("solve", ["-", *words.split()]).params[key] == value


@pytest.mark.parametrize("words", ["--time-limit 1:30", "--time-limit soon", "--gap 2h"])
def test_any_other_is_refused(words):
    touaco("solve", "-", *words.split()).assert_refused(*words.split())


@pytest.mark.parametrize("module", ["numpy", "touaco._solvers.hybrid"])
def test_ctrl_c_during_an_import_is_silent(solved, module):
    """A compiled module turns whatever is raised while it loads into an ImportError."""
    solved()
    program = f"""
import signal, sys
from touaco.cli import main

class Finder:
    def find_spec(name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except BaseException as error:
                raise ImportError(name) from error

sys.meta_path.insert(0, Finder)
main(["solve", "shop.yaml"])
"""
    done = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")


def test_only_a_list_of_files_expands_a_pattern(solved, monkeypatch):
    solved()
    Path("front2.csv").write_bytes(Path("front.csv").read_bytes())
    assert touaco("hv", "front*.csv").column("file") == ["front.csv", "front2.csv"]
    settings = {}
    monkeypatch.setattr(typer.Typer, "__call__", lambda *_, **given: settings.update(given))
    main(["gen"])
    assert settings["windows_expand_args"] is False


def test_a_closed_pipe_as_windows_reports_it(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fdopen", refuse)
    assert touaco("gen") == Result(0, "", "")
