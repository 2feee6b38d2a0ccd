"""What a shift reads beside each load: its programme, its routes, and what has changed."""

import re
from pathlib import Path

import openpyxl
import pytest

from touaco._digest.chart import short_names

from support.commands import touaco
from support.pages import Page

SHOP = """
name: shop
start: 2025-03-03 06:00
timezone: Europe/Berlin
tariff: prices.csv
machines:
  - {name: SQ, capacity: {weight: 600 kg, baskets: 4}, power: 90}
  - {name: T, capacity: {baskets: 4, weight: 0.6 t}, power: 30}
jobs:
  - id: a
    size: {weight: 200 kg, baskets: 2}
    steps:
      - {name: harden, duration: 4, family: oil, temperature: [840, 880]}
      - {name: temper, duration: 50}
  - id: b
    size: {weight: 0.22 t, baskets: 1}
    due: 3
    late_fee: 5
    steps: [{name: anneal, duration: 3, family: oil, temperature: [800, 860]}]
"""
PLAN = "job,step,machine,start\na,harden,SQ,0\nb,anneal,SQ,0\na,temper,T,6\n"
PICK = ("pick", "plan.csv", "--instance", "shop.yaml")


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder, monkeypatch):
    monkeypatch.setattr("touaco.cli._page.page.packed_plotly", lambda: "")
    rows = (f"2025-03-{day:02} {hour:02}:00,100\n" for day in range(3, 9) for hour in range(24))
    Path("prices.csv").write_text("time,price (EUR/MWh)\n" + "".join(rows))
    Path("shop.yaml").write_text(SHOP)
    Path("plan.csv").write_text(PLAN)


def everywhere(plan="plan.csv", *words):
    """The text of the terminal, of the workbook and of the page."""
    pick = ("pick", plan, "--instance", "shop.yaml", *words)
    assert touaco(*pick, "-o", "sheet.xlsx").status == 0
    sheet = openpyxl.load_workbook("sheet.xlsx").active
    cells = [sheet.oddHeader.right.text, *(cell for row in sheet.values for cell in row[:-1])]
    result = touaco("report", "shop.yaml", plan, *words, "--effort", 0.01, "-o", "page.html")
    assert result.status == 0, result.err
    terminal = " ".join(touaco(*pick, "--format", "table").out.split())
    return terminal, " ".join(str(cell) for cell in cells if cell), Page().text("sheets")


def test_a_load_gives_its_programme_its_temperature_its_size_and_its_end():
    terminal, workbook, page = everywhere()
    for text in (terminal, page):
        assert "oil, 850 °C, weight 420 kg, baskets 3, until 10:00" in text
        assert "until Wed 5 Mar 14:00" in text
    assert "oil 850 weight 420 kg, baskets 3 10:00" in workbook


def test_each_job_is_named_with_its_step_and_where_it_goes_next():
    touaco(*PICK, "-o", "whole.csv")
    alone = touaco("pick", "whole.csv", "--format", "table").out
    for text in (*everywhere(), alone):
        notes = ("step harden: a", "step anneal: b", "on to T for temper, Mon 3 Mar 12:00: a")
        assert all(note in text for note in (*notes, "done: b", "done: a")), text


def test_the_steps_survive_a_workbook_and_a_change_in_it():
    touaco(*PICK, "-o", "plan.xlsx")
    assert touaco("pick", "plan.xlsx").column("step") == ["harden", "anneal", "temper"]
    book = openpyxl.load_workbook("plan.xlsx")
    book.active["B4"] = "2025-03-03 13:00"
    book.save("later.xlsx")
    later = touaco("pick", "later.xlsx", "--instance", "shop.yaml")
    assert (later.rows[-1]["step"], later.rows[-1]["start"]) == ("temper", "7")
    assert "violation" not in later.err


def test_every_sheet_tells_its_plan_from_the_one_that_replaces_it():
    def origins(*words):
        return {re.search(r"(First|REPLAN).*?code \w+", text)[0] for text in everywhere(*words)}

    (first,) = origins()
    assert first.startswith("First plan, as of Mon 2025-03-03 06:00")
    Path("new.csv").write_text(PLAN.replace("start", "start,now").replace("T,6", "T,7,5"))
    (second,) = origins("new.csv")
    assert second.startswith("REPLAN of Mon 2025-03-03 11:00")
    assert first[-5:] != second[-5:]


def test_a_day_on_which_an_oven_only_runs_has_its_sheet():
    tuesday = everywhere()[2].partition("T Tuesday 4 March 2025")[2].partition("T Wednesday")[0]
    assert "2 stays inside all day a weight 200 kg, baskets 2, until Wed 5 Mar 14:00" in tuesday


def test_the_page_of_the_next_week_leaves_out_the_loads_of_the_last():
    Path("new.csv").write_text(
        PLAN.replace("start", "start,now").replace("SQ,0", "SQ,-100,0").replace("T,6", "T,6,0")
    )
    _, workbook, page = everywhere("new.csv")
    assert "step harden" in workbook
    assert "step harden" not in page
    assert [batch["jobs"] for batch in Page().gantt(0)["batches"]] == [["a"]]


def test_the_page_names_the_currency_the_deadline_and_the_batch_of_a_late_job():
    everywhere("plan.csv", "--deadline", "Thu 06:00")
    page = Page()
    assert "after 56 h, 16 h before the deadline It costs 191.00 EUR" in page.text("headline")
    assert "The deadline is Thu 6 Mar 06:00" in page.tree.text_content()
    assert "fee, EUR oven batch b Mon 3 Mar 09:00 Mon 3 Mar 10:00 1.00 5.00 SQ 1" in page.text(
        "lists"
    )
    assert page.gantt(0)["batches"][0]["cost"] == "41.00 EUR"


@pytest.mark.parametrize(
    ("old", "changes"),
    [
        (PLAN, []),
        (PLAN.replace("T,6", "SQ,5"), ["moved from SQ, Mon 3 Mar 11:00"]),
        (PLAN.replace("b,anneal", "c,anneal"), ["now with b, and without c"]),
        (PLAN.replace("a,temper,T,6\n", ""), ["new load"]),
    ],
)
def test_what_differs_from_the_replaced_plan_is_marked(old, changes):
    Path("old.csv").write_text(old)
    for text in everywhere("plan.csv", "--replaces", "old.csv"):
        assert re.findall(r"(?:moved from .*?:00|now with .*?c\b|new load)", text) == changes


def test_a_load_that_has_begun_at_another_time_is_no_change_to_make():
    Path("old.csv").write_text(PLAN.replace("SQ,0", "SQ,1"))
    Path("new.csv").write_text(PLAN.replace("start", "start,now").replace("T,6", "T,6,5"))
    assert not any("moved" in text for text in everywhere("new.csv", "--replaces", "old.csv"))


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        (["Kammerofen 1 Halle Nord", "Kammerofen 2 Halle Nord"], ["Kam… 1", "Kam… 2"]),
        (["Kammerofen1Halle", "Kammerofen2Halle", "T1"], ["Kam… 1", "Kam… 2", "T1"]),
        (["Kammerofen Nord", "Kammerofen West"], ["Kamm…Nord", "Kamm…West"]),
        (["oven a b in hall", "oven b a in hall"], ["oven a b in hall", "oven b a in hall"]),
    ],
)
def test_shortened_names_of_ovens_stay_distinct(names, labels):
    assert short_names(names, 9) == labels
