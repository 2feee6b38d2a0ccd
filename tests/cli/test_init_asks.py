"""On a terminal `init` asks about what is open, and keeps the answers. A pipe gets an error."""

import os
import pty
import subprocess
from pathlib import Path

import pytest

from touaco.formats import read_instance

from support.commands import COMMAND, touaco

CALL = ("init", "erp.csv", "--capacity", "600 kg", "--power", "90", "--tariff", "0.2")
CLOCK = ("--start", "2026-03-02 06:00", "--timezone", "Europe/Berlin", "-o", "week.yaml")


@pytest.fixture(autouse=True)
def _export(_in_scratch_folder):
    Path("erp.csv").write_text(
        "Order;Op;PT;Weight (kg);Baskets;Due date;Status\n"
        "A;10;30;139;1;04/03/2026;open\nA;20;90;139;1;04/03/2026;open\nB;10;60;20;2;;done\n"
    )


def answering(typed):
    """The exit status, and all that the terminal shows."""
    screen, line = pty.openpty()
    os.write(screen, typed.encode())
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), line)
    done = subprocess.run([*COMMAND, *CALL, *CLOCK], env=os.environ | {"COLUMNS": "200"}, **ends)
    os.set_blocking(screen, False)
    shown = os.read(screen, 2**16).decode()
    os.close(line)
    os.close(screen)
    return done.returncode, shown


def test_the_answers_go_into_the_file():
    # Two slips, and then the duration, the id, the order of dates, the unit and the rows.
    status, shown = answering("\nx\n3\n1 2\n1\n2\n1\n")
    assert status == 0, shown
    assert "139 kg | 139 kg | 20 kg" in shown.partition("Which column holds the duration?")[0]
    jobs = read_instance("week.yaml").jobs
    assert [(job.id, job.duration, job.due) for job in jobs] == [
        ("A/10", 0.5, 66),
        ("A/20", 1.5, 66),
    ]
    assert "Which" not in touaco("bounds", "week.yaml").err


def test_without_an_answer_nothing_is_written():
    status, shown = answering("\x04")
    assert (status, "error: erp.csv: Which column" in shown) == (2, True)
    assert not Path("week.yaml").exists()


def test_a_pipe_is_told_the_setting_and_the_columns():
    done = touaco(*CALL, *CLOCK)
    done.assert_refused("--column duration=HEADER", "1 'Order', 2 'Op', 3 'PT'")
    assert len(done.err.splitlines()) == 1


def test_a_guessed_encoding_is_asked_about_after_the_other_questions():
    Path("erp.csv").write_bytes("Order;Op;Weight (kg)\nП-1;2;139\n".encode("cp1251"))
    status, shown = answering("2\n2\n\n\x04")
    assert status == 0, shown
    assert "Which spelling is right?" in shown.partition("holds the duration?")[2]
    assert "encoding: cp1251" in Path("week.yaml").read_text("utf-8"), shown
    assert read_instance("week.yaml").jobs[0].id == "П-1"
