import hashlib
from pathlib import Path

import pytest

from touaco import generate
from touaco._study.shop import ShopClass
from touaco.formats import read_instance

from support.commands import touaco


@pytest.mark.parametrize("name", ["made.yaml", "made.json"])
def test_writes_the_instance_of_the_api(name):
    flags = "--seed 4 --jobs 7 --duration 2:5 --size 3 --capacity 6 --period 8"
    assert touaco("gen", "J2P1L1", *flags.split(), "-o", name).status == 0
    wanted = generate("J2P1L1", 4, jobs=7, duration=(2, 5), size=(3, 3), capacity=6, period=8)
    assert read_instance(name) == wanted
    assert Path(name).read_text().startswith("{") == name.endswith(".json")


def test_a_seed_gives_the_same_jobs_in_every_release():
    table = touaco("gen", "J3P2L2", "--seed", 7, "--format", "csv").out
    assert table.startswith("id,duration,size\nj1,")
    assert hashlib.sha256(table.encode()).hexdigest()[:16] == "22b59b6b5ab77056"


def test_a_suite_has_every_class_and_seed():
    assert touaco("gen", "--suite", "a/b", "--count", 2, "--seed", 5).out == ""
    assert len(list(Path("a/b").iterdir())) == 24
    assert Path("a/b/J3P1L2-6.yaml").read_text() == touaco("gen", "J3P1L2", "--seed", 6).out


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("J9", "J1P1L1"),
        ("--size 1-5", "--size"),
        ("--count 2", "--suite"),
        ("--suite out -o a.yaml", "-o"),
        ("--suite out --jobs 0", "jobs"),
        ("--suite /dev/null/out", "folder"),
        ("shops", "shop"),
        ("--warm-ups", "gen shop"),
        ("J1P1L1 --fee 0", "--fee"),
        ("shop --capacity 5", "--capacity"),
        ("shop -o jobs.csv", "YAML"),
        ("shop --ovens 0", "ovens"),
        ("shop --fee nan", "fee"),
        ("shop --seed -1", "seed"),
        ("shop --jobs 2000 --ovens 1 --suite out", "more ovens"),
    ],
)
def test_wrong_usage_writes_nothing(flags, word):
    touaco("gen", *flags.split()).assert_refused(word)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["made.yaml", "made.json"])
def test_a_shop_with_every_rule_reads_back(name):
    flags = "--jobs 21 --seed 2 --ovens 3 --days 9 --quarter-hours --warm-ups --setups --site"
    assert touaco("gen", "shop", *flags.split(), "-o", name).status == 0
    rules = dict.fromkeys(("quarter_hours", "warm_ups", "setups", "site"), True)
    assert read_instance(name) == ShopClass(21, ovens=3, days=9, **rules).draw(2).instance


def test_a_suite_of_shops_has_a_file_a_seed():
    assert touaco("gen", "shop", "--site", "--suite", "a", "--count", 2).status == 0
    assert sorted(each.stem for each in Path("a").iterdir()) == ["site-30x2-0", "site-30x2-1"]


def test_the_month_of_the_figures_stays_the_same():
    flags = "--jobs 1000 --ovens 10 --days 30 --quarter-hours --fee 0"
    text = touaco("gen", "shop", *flags.split()).out.replace("-days30-15min-fee0-0\n", "\n")
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "b1c5f6d9e1ea9daa"
