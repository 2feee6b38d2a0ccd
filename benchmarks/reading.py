"""Shows that reading is linear, and that refusing input past a limit is quick and takes little.

    python benchmarks/reading.py

Each file is read in a process of its own, which reports its CPU time and its peak memory.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from table_files import (
    Rows,
    write_csv,
    write_html,
    write_ods,
    write_workbook,
    write_xls,
    write_xml,
    write_zip,
)

from touaco import InputError, Notice
from touaco.formats import read_instance

PLANT = "capacity: 10\nstart: 2015-01-01\ntimezone: UTC\n"
FLAT = PLANT + "tariff: {price: 1}\n"
ONE_JOB = PLANT + "jobs: [{duration: 1}]\n"
QUARTER = timedelta(minutes=15)
# Writes the files of a given size into a folder, and returns the text of the instance.
Case = Callable[[Path, int], str]


def job_rows(count: int) -> Iterator[tuple[object, ...]]:
    yield "id", "duration", "size", "due"
    for job in range(count):
        yield f"j{job}", 1 + job % 20, 1 + job % 7, datetime(2015, 2, 1) + job * QUARTER


def price_rows(count: int) -> Iterator[tuple[object, ...]]:
    yield "MTU (UTC)", "Price [EUR/MWh]"
    for step in range(count):
        begin = datetime(2015, 1, 1) + step * QUARTER
        yield f"{begin:%d.%m.%Y %H:%M} - {begin + QUARTER:%d.%m.%Y %H:%M}", step * 37 % 20011 / 100


def jobs_in(write: Callable[[Path, Rows], str], folder: Path, count: int) -> str:
    return f"{FLAT}jobs: {write(folder / 'jobs', job_rows(count))}"


def prices_in(write: Callable[[Path, Rows], str], folder: Path, count: int) -> str:
    return f"{ONE_JOB}tariff: {write(folder / 'prices', price_rows(count))}"


def quarters(count: int) -> Iterator[tuple[datetime, float]]:
    return ((datetime(2015, 1, 1) + at * QUARTER, at * 37 % 20011 / 100) for at in range(count))


def records(frame: str, record: str, between: str, folder: Path, count: int) -> str:
    text = between.join(record % (at.isoformat(), price) for at, price in quarters(count))
    (folder / "prices").write_text(frame % text)
    return f"{ONE_JOB}tariff: {{file: prices, unit: EUR/MWh}}"


def market_document(folder: Path, count: int) -> str:
    point = "<Point><position>{}</position><price.amount>{}</price.amount></Point>"
    points = "".join(point.format(at + 1, at * 37 % 211) for at in range(96))
    series = (
        "<TimeSeries><currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH"
        f"</price_Measure_Unit.name><Period><timeInterval><start>{day:%FT%RZ}</start>"
        f"<end>{day + 96 * QUARTER:%FT%RZ}</end></timeInterval><resolution>PT15M</resolution>"
        f"{points}</Period></TimeSeries>\n"
        for day, _ in islice(quarters(count), 0, None, 96)
    )
    (folder / "prices").write_text(f"<A_MarketDocument>{''.join(series)}</A_MarketDocument>")
    return f"{ONE_JOB}tariff: prices"


def daily_files(header: str, folder: Path, count: int) -> str:
    """A `header` that names the day gives each file a layout of its own."""
    for day, rows in groupby(quarters(96 * count), lambda row: row[0].date()):
        write_csv(folder / f"{day}.csv", [("time", header.format(day)), *rows])
    return f"{ONE_JOB}tariff: '*.csv'"


def repeating(opening: str, piece: str, folder: Path, count: int) -> str:
    (folder / "prices").write_text(opening + piece * count)
    return f"{ONE_JOB}tariff: prices"


def json_columns(lists: int, folder: Path, count: int) -> str:
    day = {"time": [1_700_000_000 + 900 * at for at in range(count)], "price": [1.5] * count}
    (folder / "prices").write_text(json.dumps({"days": [day] * lists}))
    return f"{ONE_JOB}tariff: prices"


def yaml_jobs(folder: Path, count: int) -> str:
    rows = list(job_rows(count))[1:]
    lines = ("- {{id: {}, duration: {}, size: {}}}\n".format(*row) for row in rows)
    return f"{FLAT}jobs:\n{''.join(lines)}"


def nested_aliases(folder: Path, count: int) -> str:
    return "x-0: &a0 x\n" + "".join(f"x-{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(count))


def inflating(member: str, folder: Path, megabytes: int) -> str:
    with (
        zipfile.ZipFile(folder / "jobs", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(member, "w") as sheet,
    ):
        sheet.writelines(b" " * 2**20 for _ in range(megabytes))
    return f"{FLAT}jobs: jobs"


JSON_RECORDS = partial(records, '{"data": [%s]}', '{"start": "%sZ", "price": %s}', ",")
XML_RECORDS = partial(records, "<a>%s</a>", "<row><at>%sZ</at><price>%s</price></row>", "\n")
LINEAR: dict[str, tuple[Case, int]] = {
    "jobs in YAML": (yaml_jobs, 100_000),
    "jobs in CSV": (partial(jobs_in, write_csv), 100_000),
    "jobs in xlsx": (partial(jobs_in, write_workbook), 100_000),
    "jobs in xls": (partial(jobs_in, write_xls), 65_000),  # A sheet holds no more.
    "jobs in ods": (partial(jobs_in, write_ods), 100_000),
    "jobs in XML 2003": (partial(jobs_in, write_xml), 100_000),
    "jobs in HTML": (partial(jobs_in, write_html), 100_000),
    "jobs in a zip": (partial(jobs_in, write_zip), 100_000),
    "quarter-hours in CSV": (partial(prices_in, write_csv), 350_640),
    "quarter-hours in HTML": (partial(prices_in, write_html), 350_640),
    "quarter-hours in JSON": (JSON_RECORDS, 350_640),
    "quarter-hours in XML": (XML_RECORDS, 350_640),
    "quarter-hours of ENTSO-E": (market_document, 350_640),
    "daily files": (partial(daily_files, "EUR/MWh"), 1000),
    "daily files, each unlike": (partial(daily_files, "{} EUR/MWh"), 1000),
    "quarter-hours in YAML": (
        lambda _, n: f"{ONE_JOB}tariff: {{step: 15min, prices: [{'31.5, ' * n}]}}",
        350_640,
    ),
}
REFUSED: dict[str, tuple[Case, int]] = {
    "a huge count": (lambda _, n: f"{FLAT}jobs: [{{duration: 1, count: {n}}}]", 10**12),
    "jobs in YAML": (yaml_jobs, 1_000_000),
    "jobs in CSV": (LINEAR["jobs in CSV"][0], 1_000_000),
    "nested aliases": (nested_aliases, 100),
    "deep nesting": (lambda _, n: "jobs: " + "[" * n, 1_000_000),
    "MB in an xlsx": (partial(inflating, "xl/workbook.xml"), 1000),
    "MB in an ods": (partial(inflating, "META-INF/manifest.xml"), 1000),
    "MB in a zip": (partial(inflating, "jobs.csv"), 1000),
    "repeats in an ods": (lambda at, n: f"{FLAT}jobs: {write_ods(at / 'j', [(1,)], n)}", 10**12),
    "jobs in HTML": (partial(jobs_in, write_html), 300_000),
    "cells in HTML": (partial(repeating, "<table>", "<td>1"), 13_000_000),
    "spans in HTML": (partial(repeating, "<table>", "<tr><td colspan=999 rowspan=0>1"), 10**6),
    "values in JSON": (partial(repeating, "[", "[],"), 20_000_000),
    "records in JSON": (lambda at, n: repeating("[" + '{"a":1},' * n, "{}]", at, 1), 2_900_000),
    "records in JSON, just past": (JSON_RECORDS, 1_000_001),
    "columns in JSON, just past": (partial(json_columns, 1), 1_000_001),
    "days in JSON, just past": (partial(json_columns, 10_001), 100),
    "records in XML, just past": (XML_RECORDS, 1_000_001),
    "values in YAML, just past": (lambda _, n: "x-a: [" + f"[{'1,' * 1000}]," * n + "]", 4000),
    "prices in YAML, just past": (
        lambda _, n: f"{ONE_JOB}tariff: {{prices: [{'1, ' * n}]}}",
        2_000_001,
    ),
    "rows in CSV, just past": (partial(repeating, "time,price", "\n2024-01-01,1"), 3_000_001),
    "jobs in xlsx": (partial(jobs_in, write_workbook), 300_000),
    "records in XML": (lambda at, n: repeating("<a>" + "<b>1</b>" * n, "</a>", at, 1), 2_900_000),
    "elements in XML": (partial(repeating, "<a>", "<b/>"), 15_000_000),
    "points of ENTSO-E": (partial(repeating, "<A_MarketDocument>", "<Point/>"), 7_000_000),
    "daily files": (partial(daily_files, "EUR/MWh"), 10_001),
    "cells in XML": (
        partial(
            repeating, '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">', "<Cell/>"
        ),
        9_000_000,
    ),
}


def measure(case: Case, size: int) -> Any:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "instance.yaml")
        path.write_text(case(Path(scratch), size))
        # The shell forks once more, so the reader does not inherit this process's peak memory.
        command = ["sh", "-c", '"$@"; true', "sh", sys.executable, __file__, str(path)]
        return json.loads(subprocess.check_output(command))


def read_once(path: str) -> None:
    warnings.simplefilter("ignore", Notice)
    begin, cause = time.process_time(), None
    try:
        read_instance(path)
    except InputError as error:
        cause = error.cause
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([time.process_time() - begin, megabytes, cause]))


def main() -> None:
    print(f"{'read':38} seconds    MB  against a tenth of the size")
    for name, (case, size) in LINEAR.items():
        (seconds, megabytes, cause), tenth = measure(case, size), measure(case, size // 10)
        assert cause is None, cause
        ratios = f"{seconds / tenth[0]:.1f}x the time, {megabytes / tenth[1]:.1f}x the memory"
        print(f"{f'{size:,} {name}':38} {seconds:7.2f} {megabytes:5.0f}  {ratios}")
    print(f"\n{'refused':38} seconds    MB  cause")
    for name, (case, size) in REFUSED.items():
        seconds, megabytes, cause = measure(case, size)
        assert cause is not None
        print(f"{f'{name}: {size:,}':38} {seconds:7.2f} {megabytes:5.0f}  {cause}")


if __name__ == "__main__":
    read_once(sys.argv[1]) if sys.argv[1:] else main()
