"""The newer of the system's zone data and the package's counts."""

import pickle
import shutil
import zoneinfo
from datetime import datetime, timedelta
from pathlib import Path

import pytest
import tzdata

from touaco._model import zones

PACKAGE = Path(tzdata.__file__).with_name("zoneinfo")


@pytest.fixture
def system(tmp_path, monkeypatch):
    """A system on which Lisbon has the rules of Athens, two hours ahead of its own."""
    (tmp_path / "Europe").mkdir()
    shutil.copy(PACKAGE / "Europe/Athens", tmp_path / "Europe/Lisbon")
    shutil.copy(PACKAGE / "Europe/Rome", tmp_path / "Europe/Rome")

    def forget():
        zoneinfo.ZoneInfo.clear_cache(only_keys=["Europe/Lisbon", "Europe/Rome"])
        zones.named_zone.cache_clear()

    usual = zoneinfo.TZPATH
    zoneinfo.reset_tzpath([tmp_path])
    monkeypatch.setattr(zones, "TZPATH", zoneinfo.TZPATH)
    forget()
    yield tmp_path
    zoneinfo.reset_tzpath(usual)
    forget()


@pytest.mark.parametrize(
    ("file", "text", "hours"),
    [
        ("tzdata.zi", "# version 2019c\n", 0),
        ("tzdata.zi", "# version 2999a\n", 2),
        ("+VERSION", "2999a\n", 2),
        ("unrelated", "", 0),
    ],
)
def test_the_newer_data_counts(system, file, text, hours):
    (system / file).write_text(text)
    winter = datetime(2027, 1, 15, tzinfo=zones.named_zone("Europe/Lisbon"))
    assert winter.utcoffset() == timedelta(hours=hours)
    assert winter.tzinfo.key == "Europe/Lisbon"
    assert pickle.loads(pickle.dumps(winter)).tzinfo is winter.tzinfo


def test_a_zone_that_has_not_changed_is_pythons_own(system):
    assert zones.named_zone("Europe/Rome") is zoneinfo.ZoneInfo("Europe/Rome")
