"""The page in Chromium and Firefox. Each test also fails on an error, a dialog or a request."""

import re
import shutil
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial
from zoneinfo import ZoneInfo

import pytest

from touaco import Batch, DemandCharge, Instance, Job, Machine, Schedule, Series, Site, check
from touaco.formats import dump_instance
from touaco.formats._writing.rows import schedules_text

from support.commands import touaco

NAMES = ("chromium", "chromium-browser", "google-chrome")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
FIREFOX = shutil.which("firefox")
pytestmark = [
    pytest.mark.skipif(not BROWSER, reason="the page's tests need chromium on the PATH"),
    pytest.mark.xdist_group("browser"),
]

# The clocks go back at hour 21.
START = datetime(2024, 10, 26, 6, tzinfo=ZoneInfo("Europe/Berlin"))
JOBS = ("<script>alert(1)", "</script><b>", "<a href=x>", "%{x}", "&amp;", "<img src=x>", "$x$")
OVENS, FAMILY, NAME = ("<a href=x>%{y}&amp;", "</script><br>"), "<i>&lt;", "</title><u>&amp;"


def month_plan(instance, delay):
    """All jobs but the last run at hour 10 and that many later; the last runs after four weeks."""
    batches = (
        Batch(OVENS[0], 10 + delay, 30 + delay, JOBS[:-1], 0, 0),
        Batch(OVENS[1], 700 + delay, 720 + delay, JOBS[-1:], 0, 0),
    )
    plan = Schedule(720 + delay, 0, batches)
    return replace(plan, cost=check(instance, plan).cost)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    instance = Instance(
        [Job(name, 20, family=FAMILY) for name in JOBS[:-1]]
        + [Job(JOBS[-1], 20, due=100, late_fee=7)],
        [Machine(8, name=name, power=10) for name in OVENS],
        Series(list(range(40, 0, -1)), step=24),
        name=NAME,
        start=START,
        site=Site(max_power=50, base_load=5, demand_charges=[DemandCharge(2, name="<s>peak")]),
    )
    plans = map(partial(month_plan, instance), (0, 24, 48))
    (folder / "shop.yaml").write_text(dump_instance(instance), encoding="utf-8")
    (folder / "all.csv").write_text("".join(schedules_text(plans, START, "csv")), encoding="utf-8")
    (folder / "<q>.csv").write_text(
        "".join(schedules_text([month_plan(instance, 12)], START, "csv"))
    )
    files = [folder / name for name in ("shop.yaml", "all.csv", "<q>.csv", "page.html")]
    result = touaco("report", *files[:2], "--against", files[2], "-o", files[3], "--effort", 0.01)
    assert result.status == 0, result.err
    return files[3]


@pytest.fixture(scope="module", params=["chromium", *["firefox"] * bool(FIREFOX)])
def browser(request):
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        if request.param == "chromium":
            yield playwright.chromium.launch(executable_path=BROWSER, args=["--disable-gpu"])
            return
        firefox = playwright.firefox.launch(channel="moz-firefox", executable_path=FIREFOX)
        try:
            firefox.new_context().close()
        except Error as error:  # The two speak a protocol that is still growing.
            pytest.skip(f"this Playwright cannot drive this Firefox: {error.message}")
        yield firefox


@pytest.fixture
def _in_chromium(browser):
    if browser.browser_type.name != "chromium":
        pytest.skip("Playwright can do this only in Chromium")


@contextmanager
def opened(browser, file, **settings):
    """Far from the plant's zone. Yields the page, and a list that gathers all that is amiss."""
    with browser.new_context(timezone_id="Pacific/Auckland", **settings) as context:
        page, faults, own = context.new_page(), [], ("data:", file.as_uri())
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request))
        page.goto(file.as_uri())
        yield page, faults
        assert faults == []


@pytest.fixture(scope="module")
def desk(browser, file):
    with opened(browser, file, viewport={"width": 1280, "height": 1200}) as (page, faults):
        page.wait_for_selector("body[data-shown]")
        yield page, faults


@pytest.fixture
def page(desk):
    """On the whole of the first plan."""
    page, faults = desk
    page.press("#gantt", "Home")
    page.press("#gantt", "Escape")
    page.fill("#order", "")
    page.press("#front", "Home")
    shows(page, 0)
    yield page
    assert faults == []


def shows(page, index):
    page.wait_for_selector(f"body[data-shown='{index}']")
    return " ".join(page.inner_text("#headline").split())


def window(page):
    return page.evaluate("document.getElementById('gantt').layout.xaxis.range")


def hours_in_view(page):
    begin, end = window(page)
    return end - begin


def spot(page, hour, lane):
    """On the screen, by where Plotly has drawn the lanes."""
    page.locator("#gantt").scroll_into_view_if_needed()
    box = page.locator("#gantt .nsewdrag[data-subplot='xy2']").bounding_box()
    share = (hour - window(page)[0]) / hours_in_view(page)
    return box["x"] + share * box["width"], box["y"] + (lane + 0.5) / 2 * box["height"]


def point_of_front(page, trace, index):
    box = page.locator("#front .trace").nth(trace).locator(".point").nth(index).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_click_on_a_point_shows_that_plan(page):
    assert shows(page, 0).startswith("Plan 1 ends Mon 25 Nov 05:00")
    before = page.inner_text("#bill")
    page.mouse.click(*point_of_front(page, -3, 2))
    assert shows(page, 2).startswith("Plan 3 ends Wed 27 Nov 05:00")
    assert page.inner_text("#bill") != before
    assert "Monday 28 October 2024" in page.locator(".sheet").first.text_content()
    assert page.input_value("#plan").startswith("Plan 3")
    page.mouse.click(*spot(page, 68, 0))
    assert "Mon 28 Oct 15:00 to Tue 29 Oct 11:00" in page.inner_text("#batch")
    assert "with the pause before it" in page.inner_text("#batch")


def test_plotly_starts_only_the_kind_of_chart_that_is_drawn(page):
    assert page.evaluate("Object.keys(Plotly.PlotSchema.get().traces)") == ["scatter"]


def test_the_keyboard_does_it_all(page):
    page.focus("#cheaper")
    for key in ("Tab", "ArrowRight"):
        page.keyboard.press(key)
    assert shows(page, 1).startswith("Plan 2")
    page.focus("[data-action=next]")
    for key in ("Tab", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert page.inner_text("#batch").startswith("Batch 2")
    assert window(page) == [719, 749]
    page.keyboard.press("+")
    assert window(page) == [726.5, 741.5]
    page.keyboard.press("ArrowLeft")
    assert window(page) == [719, 734]


def test_it_zooms_from_a_month_to_an_hour(page):
    assert hours_in_view(page) > 720
    for action, hours in (("week", 168), ("day", 24), ("hour", 1), ("out", 2)):
        page.click(f"[data-action={action}]")
        assert hours_in_view(page) == pytest.approx(hours)


@pytest.mark.usefixtures("_in_chromium")
def test_a_double_click_shows_the_whole_plan(page):
    page.click("[data-action=hour]")
    page.mouse.dblclick(*spot(page, sum(window(page)) / 2, 1))
    assert hours_in_view(page) > 720


def test_a_drag_zooms_and_the_times_are_the_plants(page):
    page.click("[data-action=day]")
    page.mouse.move(*spot(page, 17.5, 1))
    page.mouse.down()
    page.mouse.move(*spot(page, 23.5, 1), steps=3)
    page.mouse.up()
    page.wait_for_function("document.querySelector('#gantt .xtick').textContent.includes(':')")
    assert window(page) == pytest.approx([17.5, 23.5], abs=0.05)
    ticks = " ".join(page.locator("#gantt .xtick").all_text_contents())
    assert re.search(r"00:00Sun 27 Oct.*01:00.*02:00 \(1st\).*02:00 \(2nd\).*03:00", ticks)
    page.mouse.move(*spot(page, 19, 0))
    assert page.locator("#tip > *").all_text_contents()[1:3] == [
        "Sat 26 Oct 16:00 to Sun 27 Oct 11:00",
        "75 % full: size 6",
    ]
    page.mouse.move(*spot(page, 19, 1))
    assert "40 per kWh\nthe site draws 15 kW" in page.inner_text("#tip")


def test_after_a_click_in_the_chart_its_keys_work(page):
    page.mouse.click(*spot(page, 300, 0))
    page.keyboard.press("+")
    assert hours_in_view(page) < 400


def test_an_order_is_found_and_the_address_keeps_it_with_the_plan(page):
    page.click("#cheaper")
    shows(page, 1)
    page.fill("#order", "IMG")
    assert f"{JOBS[5]}\n{OVENS[0]}, batch 1 Sun 27 Oct 15:00 to" in page.inner_text("#ways")
    page.click("#lists .job")
    page.reload()
    shows(page, 1)
    page.click("#ways button")
    assert page.inner_text("#ways").startswith(f"{JOBS[-1]} (late)")
    assert page.inner_text("#batch").startswith("Batch 2")
    page.click("#cheaper")
    shows(page, 2)
    page.go_back()
    assert shows(page, 1).startswith("Plan 2")
    page.fill("#order", "nothing")
    assert "No order" in page.inner_text("#ways")


def test_a_batch_of_a_day_or_more_is_labelled_with_its_days(page):
    times = "[plantClock([[0, 0]]).times(22, 38), plantClock([[0, 0]]).times(22, 62)]"
    assert page.evaluate(times) == [
        "22:00\N{EN DASH}14:00",
        "Thu 1 Jan 22:00\N{EN DASH}Sat 3 Jan 14:00",
    ]


def test_names_stay_text(page):
    page.select_option("#plan", index=1)  # which a script puts in place
    shows(page, 1)
    page.press("#gantt", "ArrowDown")
    page.press("#gantt", "Enter")
    page.mouse.move(*spot(page, 44, 0))
    for part in ("#tip", "#batch", "#gantt .textpoint", "#sheets"):
        assert all(job in page.locator(part).text_content() for job in JOBS[:-1]), part
    assert [each.strip() for each in page.locator("#gantt .y2tick").all_text_contents()] == [*OVENS]
    assert page.locator("#oven option").all_text_contents()[1:] == [*OVENS]
    assert all(name in page.inner_text("#gantt-key") for name in (FAMILY, "<s>peak"))
    assert (page.inner_text("h1"), page.title()) == (NAME, f"{NAME}: oven plan")
    assert JOBS[-1] in page.inner_text("#lists")
    page.mouse.move(*point_of_front(page, -2, 0))
    assert page.locator("#front .hovertext").text_content().startswith("<q>.csv")
    assert page.locator("a, u, s, q, img").count() == 0
    assert page.locator("script").count() == 5


@pytest.mark.usefixtures("_in_chromium")
def test_each_oven_or_day_prints_on_a_page_of_its_own(page):
    def pages():
        return len(re.findall(rb"/Type /Page\b", page.pdf()))

    page.evaluate("window.print = () => {}")
    page.click("#print")
    assert (pages(), pages()) == (2, 2)  # A print dialogue may render it twice.
    page.select_option("#oven", index=2)
    page.select_option("#day", index=1)
    assert page.is_visible("#no-sheet")
    page.select_option("#oven", index=0)
    assert page.locator(".sheet:visible").count() == 1
    page.select_option("#day", index=0)
    page.check("#paged")
    page.click("#print")
    assert pages() == 4
    page.uncheck("#paged")
    assert pages() > 2


@pytest.mark.usefixtures("_in_chromium")
def test_on_a_phone_it_fits_and_takes_taps(browser, file):
    phone = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
    with opened(browser, file, **phone) as (page, _):
        shows(page, 0)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.locator("#front").scroll_into_view_if_needed()
        page.touchscreen.tap(*point_of_front(page, -3, 1))
        shows(page, 1)
        page.tap("[data-action=day]")
        page.touchscreen.tap(*spot(page, 44, 0))
        details = page.wait_for_selector("#batch :text('Batch 1')").bounding_box()
        assert 0 < details["y"] < 740 - details["height"]
        finger = page.context.new_cdp_session(page)
        for kind, hours in (("Start", [40]), ("Move", [44]), ("Move", [50]), ("End", [])):
            points = [dict(zip("xy", spot(page, hour, 0), strict=True)) for hour in hours]
            finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        assert window(page) == pytest.approx([40, 50], abs=0.2)
        page.tap("#to-sheets")
        assert 0 < page.locator(".sheet").first.bounding_box()["y"] < 370


@pytest.mark.usefixtures("_in_chromium")
def test_without_scripts_no_control_shows(browser, file):
    with opened(browser, file, java_script_enabled=False) as (page, _):
        assert page.locator("button:visible, select:visible").count() == 0
        assert OVENS[1] in page.inner_text(".sketch")
        assert all(map(page.is_visible, (".sketch", "#bill", "div.still table", ".sheet >> nth=0")))
