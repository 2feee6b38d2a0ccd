from pathlib import Path

import pytest

from support.commands import touaco


def test_a_row_for_each_run(solved):
    solved(points=3)  # (2, 7), (3, 5) and (4, 3), between (1, 1) and (4, 8)
    assert touaco("hv", "front.csv", "-", stdin="3.5 4\n").out == (
        "file,instance,algo,seed,points,hv,hv_ratio,q,gap\n"
        "front.csv,shop,hybrid,0,3,4,0.190476190476,0.75,0\n"
        "-,,,,1,2,0.0952380952381,0.25,-0.0952380952381\n"
    )


def test_flags_set_the_corners_and_the_baseline():
    Path("runs.csv").write_text("algo,makespan,cost\nnew,2,2\nold,5,5\nold,11,1\n")
    result = touaco("hv", "runs.csv", "--ref", "10,10", "--ideal", "0,0", "--baseline", "old")
    assert result.column("hv_ratio") == ["0.64", "0.25"]
    assert result.column("gap") == ["0.39", "0"]
    assert "runs.csv: 1 of 2 points lie beyond the reference point (10, 10)" in result.err


def test_namesakes_are_not_mixed(solved):
    solved()
    first = Path("front.csv").read_text()
    solved(ids="abc")
    result = touaco("hv", "-", "front.csv", stdin=first)
    assert result.column("q") == ["1", "1"]
    assert "share the name 'shop'" in result.err


@pytest.mark.parametrize("flags", [(), ("--ref", "5"), ("--ref", "5,inf"), ("--ref", "a,b")])
def test_bare_columns_need_a_reference_point(flags):
    touaco("hv", "-", *flags, stdin="1 2\n").assert_refused("--ref")


def test_a_point_beyond_the_reference_is_named_even_when_quiet():
    result = touaco("hv", "-", "--ref", "10,10", "--quiet", stdin="2 2\n11 1\n")
    (line,) = result.err.splitlines()
    assert "1 of 2 points lie beyond the reference point" in line


def test_a_files_name_tells_the_instance_the_algorithm_and_the_seed(solved):
    solved(name="shop-1")
    Path("front.csv").rename("first.csv")
    solved(name="shop-12")
    Path("shop-12_tabu_search_7.txt").write_text("3 11\n")
    row = touaco("hv", "first.csv", "front.csv", "shop-12_tabu_search_7.txt").rows[-1]
    assert (row["instance"], row["algo"], row["seed"]) == ("shop-12", "tabu_search", "7")


@pytest.mark.parametrize(
    ("point", "told"),
    [("3 4.9", "less than 5"), ("2.5 4.9", "less than 5"), ("0.5 8", "ends so soon")],
)
def test_a_point_below_a_proven_bound_is_refused(solved, point, told):
    solved(points=3)
    Path("mine.txt").write_text(f"4 3\n{point}\n")
    touaco("hv", "front.csv", "mine.txt").assert_refused("mine.txt: the point", "front.csv", told)


def test_a_point_that_is_only_rounded_counts(solved):
    solved(points=3)
    assert touaco("hv", "front.csv", "-", stdin="3 4.996\n3.5 3\n").status == 0
