"""Runs the `sh` blocks of each page, in order, in a scratch copy of the repository's examples."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from touaco.cli._commands import COMMANDS

from support.commands import touaco

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SET_UP = re.compile(r"(?m)^(?:\S*/)?(?:make|pip|git) .*$")


def script(page):
    blocks = re.findall(r"(?ms)^```sh\n(.*?)^```", page.read_text(encoding="utf-8"))
    return SET_UP.sub("", "".join(blocks).replace("\\\n", ""))


def name(page):
    return page.name


@pytest.mark.parametrize("page", [page for page in PAGES if script(page).strip()], ids=name)
def test_the_commands_run_as_written(page, tmp_path):
    for folder in ("instances", "docs", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / ".venv").symlink_to(sys.prefix)  # where `make demo` installs the command
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-euxo", "pipefail", "-c", script(page)],
        cwd=tmp_path,
        env=os.environ | {"PATH": search},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr


def test_the_demo_writes_the_page_that_it_names(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    make = [
        "make",
        "-f",
        ROOT / "Makefile",
        "-o",
        ".venv/installed",
        "demo",
    ]
    for inherited in ("MAKEFLAGS", "MAKELEVEL"):  # the tests may run under make themselves
        monkeypatch.delenv(inherited, raising=False)
    done = subprocess.run(make, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    page = Path(done.stdout.splitlines()[-1].partition(": ")[2])
    assert "gear-works: oven plan" in page.read_text(encoding="utf-8")


def test_the_manuals_table_leads_to_every_page():
    table = PAGES[0].read_text(encoding="utf-8").partition("\n## Manual\n")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in table] == []


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?ms)^```.*?^```|`[^`\n]*`", "", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_in_the_manual(command):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    flags = set(re.findall(r"--[a-z][a-z0-9-]+", touaco(command, "--help").out))
    assert "--quiet" in flags
    assert {flag for flag in flags if flag not in manual} == set()
