import os
import stat
import threading
from pathlib import Path

import pytest

from touaco import InputError
from touaco.formats._writing.output import Output, write_whole

not_as_root = pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.csv"
    path.write_text("old")
    return path


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_replaces_a_file_and_keeps_its_mode(old):
    old.chmod(0o640)
    write_whole(old, ["né", b"w"])
    assert contents(old.parent) == {"old.csv": "néw"}
    assert stat.S_IMODE(old.stat().st_mode) == 0o640


def test_a_new_file_gets_the_usual_mode(old):
    write_whole(old.with_name("n" * 250), ["new"])
    assert old.with_name("n" * 250).stat().st_mode == old.stat().st_mode


@pytest.mark.parametrize("failure", [InputError("midway"), KeyboardInterrupt(), SystemExit(143)])
def test_a_failure_midway_leaves_the_old_file_and_no_draft(old, failure):
    def chunks():
        yield "new" * 10_000
        raise failure

    with pytest.raises(type(failure)):
        write_whole(old, chunks())
    assert contents(old.parent) == {"old.csv": "old"}


def test_a_file_changes_only_when_its_block_ends(old):
    with Output(old) as output:
        assert contents(old.parent) == {"old.csv": "old"}
        output.write(["new"])
        assert old.read_text() == "old"
    assert old.read_text() == "new"


@pytest.mark.parametrize("target", ["old.csv", "absent.csv"])
def test_a_symbolic_link_stays(old, target):
    link = old.with_name("link.csv")
    link.symlink_to(target)
    write_whole(link, ["new"])
    assert link.is_symlink()
    assert old.with_name(target).read_text() == "new"


def test_a_named_pipe_stays(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    output = Output(pipe)  # must not wait for a reader
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()))
    reader.start()
    with output:
        output.write(["new"])
    reader.join()
    assert received == ["new"]
    assert pipe.is_fifo()


def test_a_descriptor_is_written_where_it_stands(old):
    with old.open("a") as log:
        write_whole(f"/dev/fd/{log.fileno()}", [" and new"])
    assert old.read_text() == "old and new"


def test_a_closed_pipe_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    output = Output(f"/dev/fd/{writing}")
    output.write(["new"])
    os.close(writing)
    assert output.reader_left


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent/new.csv", "folder does not exist"),
        ("old.csv/new.csv", "Not a directory"),
        ("", "names a folder"),
        ("new/", "names a folder"),
        ("n" * 300, "too long"),
    ],
)
def test_a_hopeless_path_is_refused_at_once(old, name, cause):
    with pytest.raises(InputError, match=cause):
        Output(f"{old.parent}/{name}")


@not_as_root
@pytest.mark.parametrize("locked", [lambda file: file, lambda file: file.parent])
def test_no_permission_is_found_at_once(old, locked):
    locked(old).chmod(0o500)
    with pytest.raises(InputError, match=r"old\.csv: cannot be written: Permission denied"):
        Output(old)
    locked(old).chmod(0o700)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_device_is_an_error():
    with pytest.raises(InputError, match="No space left"):
        write_whole("/dev/full", ["new"])
