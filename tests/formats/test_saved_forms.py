"""Each way of saving a file gives the result of the clean file, for each kind of input."""

import re

import pytest

from touaco import Job, Periods
from touaco.formats import read_fronts, read_instance, read_schedules

from support.reading import SHOP, prices_of, read_jobs, read_prices, read_yaml, refusal, write
from support.tables import FORMATS

LOTS = "lot,duration,size,due\nGröße-1,1.5,2,2024-03-29 12:00\nb,4,2.25,2024-03-26 18:30\n"
PRICES = "time,price (€/MWh)\n2024-03-25 23:00,-12.5\n2024-03-26 00:00,1250.25\n"
INSTANCE = f"{SHOP}jobs:\n  - id: Größe-1\n    duration: 1.5\n"
TARIFF = "# in €\nperiods:\n  - duration: 1.5\n    price: 2.25\n"


def encoded(encoding, mark=""):
    return lambda text: (mark + text).encode(encoding)


def each_line(change):
    return lambda text: "".join(f"{change(line)}\n" for line in text.splitlines())


def stamps(form):
    return lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d) (\d\d):(\d\d)", form, text)


def american(stamp):
    year, month, day, hour, minute = map(int, stamp.groups())
    return f"{month}/{day}/{year % 100} {(hour - 1) % 12 + 1}:{minute:02} {'AP'[hour // 12]}M"


TEXT_FORMS = {
    "utf-8 mark": encoded("utf-8-sig"),
    "utf-16": encoded("utf-16"),
    "utf-16 big-endian": encoded("utf-16-be", "\ufeff"),
    "utf-16 without a mark": encoded("utf-16-le"),
    "utf-32": encoded("utf-32"),
    "windows-1252": encoded("cp1252"),
    "windows line ends": lambda text: text.replace("\n", "\r\n"),
    "mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing spaces": each_line(lambda line: f"{line}  "),
    "comments": lambda text: f"# saved today\n{text}# end\n",
}
YAML_FORMS = TEXT_FORMS | {
    "decimal commas": lambda text: text.replace(".", ","),
    "document marks": lambda text: f"---\n{text}...\n",
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
}
TABLE_FORMS = (
    TEXT_FORMS
    | FORMATS
    | {
        "semicolons": lambda text: text.replace(",", ";"),
        "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
        "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
        "thousands": lambda text: text.replace("1250.25", '"1,250.25"'),
        "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
        "bars": lambda text: text.replace(",", "|"),
        "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
        "title rows": lambda text: f"Week 13, Hall 2\nDuration,,\n,,\n{text}",
        "title over semicolons": lambda text: "Week 13, Hall 2\n" + text.replace(",", ";"),
        "footer": lambda text: f"{text}\nSaved by the planning office\n",
        "rows of delimiters": lambda text: text.replace("\n", "\n,,,\n"),
        "spaces around cells": lambda text: text.replace(",", " ,\xa0 "),
        "all quoted": each_line(lambda line: '"' + line.replace(",", '", "') + '"'),
        "blank first column": each_line(lambda line: f",{line}"),
        "blank last columns": each_line(lambda line: f"{line},,"),
        "upper-case header": lambda text: re.sub(
            r".*", lambda line: line[0].upper(), text, count=1
        ),
        "german dates": stamps(r"\3.\2.\1 \4:\5:00"),
        "british dates": stamps(r"\3/\2/\1 \4:\5"),
        "chinese dates": stamps(r"\1/\2/\3 \4:\5"),
        "american dates": stamps(american),
    }
)


@pytest.mark.parametrize("form", YAML_FORMS)
def test_an_instance(tmp_path, form):
    assert read_yaml(tmp_path, YAML_FORMS[form](INSTANCE)).jobs == (Job("Größe-1", 1.5),)


@pytest.mark.parametrize("form", YAML_FORMS)
def test_a_tariff(tmp_path, form):
    rates = write(tmp_path, "rates", YAML_FORMS[form](TARIFF))
    assert read_yaml(tmp_path, INSTANCE, tariff=rates).tariff == Periods([(1.5, 2.25)])


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_a_job_table(tmp_path, form):
    expected = (Job("Größe-1", 1.5, 2, due=102), Job("b", 4, 2.25, due=36.5))
    assert read_jobs(tmp_path, TABLE_FORMS[form](LOTS)) == expected


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_a_market_export(tmp_path, form):
    instance = read_prices(tmp_path, TABLE_FORMS[form](PRICES), "2024-03-25 23:00")
    assert prices_of(instance, 3) == [-0.0125, 1.25025]


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("name", ["download", "download.xls", "download.json"])
def test_the_content_tells_the_format_of_every_input(tmp_path, form, name):
    def saved(text):
        return write(tmp_path, name, FORMATS[form](text))

    flags = {"capacity": 5, "start": "2024-03-25 23:00", "timezone": "UTC"}
    flat = write(tmp_path, "flat.yaml", "price: 1")
    assert read_instance(saved("id,duration\na,2"), tariff=flat, **flags).jobs == (Job("a", 2),)
    instance = read_yaml(tmp_path, INSTANCE, tariff=saved(PRICES), **flags)
    assert prices_of(instance, 2) == [-0.0125, 1.25025]
    for front in ("makespan,cost\n2,9\n3,7", "2,9\n3,7"):
        assert [*read_fronts(saved(front))] == [*read_fronts(write(tmp_path, name, front))]
    plan = "job,batch,start\na,1,0\nb,2,2"
    assert [*read_schedules(saved(plan))] == [*read_schedules(write(tmp_path, name, plan))]


def test_a_header_in_angle_brackets_is_no_markup(tmp_path):
    assert read_jobs(tmp_path, "<id>,<duration>\na,2") == (Job("a", 2),)


def test_broken_unicode_is_refused(tmp_path):
    table = "id,duration\n批次一,1\n批次二,1\n".encode() + b"\xe6,1"
    assert "line 4: broken UTF-8" in refusal(read_jobs, tmp_path, table)
