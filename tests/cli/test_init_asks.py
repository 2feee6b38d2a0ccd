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
    # Two slips, no steps, and then the duration, the id, the order of dates, the unit and the rows.
    status, shown = answering("\nx\n8\n3\n1 2\n1\n2\n1\n")
    assert status == 0, shown
    assert "139 kg | 139 kg | 20 kg" in shown.partition("Which column holds the duration?")[0]
    jobs = read_instance("week.yaml").jobs
    assert [(job.id, job.duration, job.due) for job in jobs] == [
        ("A/10", 0.5, 66),
        ("A/20", 1.5, 66),
    ]
    assert "Which" not in touaco("bounds", "week.yaml").err


def test_repeated_ids_become_a_route():
    Path("erp.csv").write_text(
        "Order;Op;Work centre;Cycle time (h);Weight (kg);Baskets;Queue limit (h)\n"
        "A;20;TEMP;2;700;3;4\nA;10;SQ;5;700;3;\nB;10;SQ;5;100;5;\n"
    )
    # The steps, no least wait, the longest wait, a split, and the baskets, after one slip.
    status, shown = answering("2\n\n7\n1\n1\nsix\n6\n")
    assert status == 0, shown
    instance = read_instance("week.yaml")
    assert [(oven.name, dict(oven.capacity)) for oven in instance.machines] == [
        (name, {"weight": 600, "baskets": 6}) for name in ("SQ", "TEMP")
    ]
    assert [(step.key, step.size, step.max_wait) for step in instance.steps[:3]] == [
        (("A#1", "10"), (350, 2), None),
        (("A#1", "20"), (350, 2), 4),
        (("A#2", "10"), (350, 1), None),
    ]


def test_without_an_answer_nothing_is_written():
    status, shown = answering("\x04")
    assert (status, "error: erp.csv: 'Order' has" in shown) == (2, True)
    assert not Path("week.yaml").exists()


def test_a_pipe_is_told_the_setting_and_the_columns():
    done = touaco(*CALL, *CLOCK)
    done.assert_refused("--column step=HEADER", "1 'Order', 2 'Op', 3 'PT'")
    assert len(done.err.splitlines()) == 1


def test_a_guessed_encoding_is_asked_about_after_the_other_questions():
    Path("erp.csv").write_bytes("Order;Op;Weight (kg)\nП-1;2;139\n".encode("cp1251"))
    status, shown = answering("2\n3\n\n\x04")
    assert status == 0, shown
    assert "Which spelling is right?" in shown.partition("holds the duration?")[2]
    assert "encoding: cp1251" in Path("week.yaml").read_text("utf-8"), shown
    assert read_instance("week.yaml").jobs[0].id == "П-1"
