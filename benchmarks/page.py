"""The page for 1,000 jobs on 10 ovens over a month: its size, and how soon it can be used.

    python benchmarks/page.py [FOLDER]

The shop has warm-ups, set-ups and a site. Its front comes from a brief search, and is made 1,000
points long by repeating its plans. The files stay in FOLDER. It needs Playwright, and Chromium on
the PATH. A page with nothing but Plotly and one line opens in turn with it, as a yardstick.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright
from shops import whole_bill_shop

from touaco import formats, solve
from touaco.formats._writing.rows import schedules_text

POINTS, ROUNDS = 1000, 5
FRAME = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
FIRST_PAINT = "performance.getEntriesByName('first-contentful-paint')[0].startTime / 1000"
BARE = """<!DOCTYPE html><meta charset="utf-8"><div id="chart"></div><script>{}</script>
<script>Plotly.newPlot("chart", [{{y: [1, 2]}}]).then(() => document.body.dataset.shown = 0)
</script>"""


def write_inputs(folder: Path) -> None:
    instance = replace(whole_bill_shop(1000, 0, on_a_site=True).instance, name="month")
    plans = [point.schedule() for point in solve(instance, effort=0.01, points=POINTS).points]
    repeated = (plans[at * len(plans) // POINTS] for at in range(POINTS))
    (folder / "month.yaml").write_text(formats.dump_instance(instance), encoding="utf-8")
    with (folder / "month.csv").open("w", encoding="utf-8") as file:
        file.writelines(schedules_text(repeated, instance.start, "csv"))


def timings(browser: Browser, file: Path, is_bare: bool = False) -> dict[str, float]:
    """Seconds until each result is painted, in a new profile."""
    with browser.new_context(viewport={"width": 1280, "height": 1000}) as context:
        page, seconds = context.new_page(), {}

        def done(name: str, began: float) -> None:
            page.evaluate(FRAME)
            seconds[name] = time.perf_counter() - began

        began = time.perf_counter()
        page.goto(file.resolve().as_uri())
        shown = page.wait_for_function("() => document.body.dataset.shown").json_value()
        if is_bare:
            done("to open a bare Plotly page", began)
            return seconds
        done("to open", began)
        seconds["to show the headline"] = page.evaluate(FIRST_PAINT)
        began = time.perf_counter()
        page.press("#front", "ArrowRight" if shown == "0" else "Home")
        page.wait_for_function("shown => document.body.dataset.shown !== shown", arg=shown)
        done("to show another plan", began)
        began = time.perf_counter()
        page.press("#gantt", "+")
        done("to zoom", began)
    return seconds


def main(folder: Path) -> None:
    if not (folder / "month.csv").exists():
        write_inputs(folder)
    words = ["report", "month.yaml", "month.csv", "-o", "month.html"]
    began = time.perf_counter()
    subprocess.run([sys.executable, "-P", "-m", "touaco", *words], cwd=folder, check=True)
    page = folder / "month.html"
    print(f"{page.stat().st_size / 1e6:.1f} MB (10), in {time.perf_counter() - began:.0f} s")
    bare, library = folder / "bare.html", files("plotly") / "package_data" / "plotly.min.js"
    bare.write_text(BARE.format(library.read_text(encoding="utf-8")), encoding="utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        rounds = [timings(browser, page) | timings(browser, bare, True) for _ in range(ROUNDS)]
    for name in rounds[0]:
        print(
            f"{median(each[name] for each in rounds):.2f} s {name}" + " (2)" * (name == "to open")
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
