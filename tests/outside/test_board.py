"""A planner's seven tasks, in the browser. What the page shows is checked against the API."""

import json
import re
from datetime import datetime
from pathlib import Path

import plant
import pytest
from experiments.product import generate
from playwright.sync_api import expect

TUESDAY = 26 * 60


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    return plant.workbook(tmp_path_factory.mktemp("plant"))


@pytest.fixture
def first(page, service, workbook):
    """The first plan, open in the browser."""
    stored = service.call("/v1/instances", workbook.read_bytes())
    request = {"instance_id": stored["id"], "objectives": ["total_weighted_tardiness"], "label": "Week 9"}
    run = service.call("/v1/runs?wait=90", {**request, "seed": 1, "threads": 2, "stop": {"iterations": 300}})
    page.goto(f"http://127.0.0.1:{service.port}/#/runs/{run['id']}")
    expect(page.get_by_role("heading", name="Late orders")).to_be_visible()
    return solution(page, service)


def ask(page, service, question):
    return service.call(f"/v1/runs/{page.url.rsplit('/')[-1]}/{question}")


def solution(page, service):
    return ask(page, service, "result")["solution"]


def reached(page, service, version):
    """The plan of that version, once its run has ended."""
    expect(page.locator(".history summary")).to_contain_text(f"Version {version}")
    expect(page.get_by_role("button", name="Report and replan")).to_be_visible()
    return solution(page, service)


def row_of(plan, job, operation):
    return next(row for row in plan["operations"] if (row["job"], row["operation"]) == (job, operation))


def picture(page):
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator("canvas").evaluate("canvas => canvas.toDataURL()")


def pixels_of(page, token):
    """How many of the chart's pixels have this colour of the style sheet."""
    picture(page)
    return page.locator("canvas").evaluate(
        """(canvas, token) => {
          const hex = getComputedStyle(canvas).getPropertyValue(token).trim();
          const wanted = [1, 3, 5].map(at => parseInt(hex.slice(at, at + 2), 16));
          const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          return data.filter((_, at) => at % 4 === 0 && wanted.every((own, part) => data[at + part] === own)).length;
        }""",
        token,
    )


def report_a_breakdown(page):
    page.get_by_role("button", name="Report and replan").click()
    page.get_by_label("Now").fill("2027-03-02T08:00")
    page.get_by_role("button", name="+ Machine down").click()
    page.get_by_label("Machine or person").select_option(label="Lathe 1")
    page.get_by_label("Until").fill("2027-03-03T12:00")


def test_1_a_dropped_workbook_is_planned_on_its_calendar(page, service, workbook):
    page.goto(f"http://127.0.0.1:{service.port}/#/new")
    page.locator("input[type=file]").set_input_files(workbook)
    expect(page.locator(".figures strong").first).to_have_text("120")
    expect(page.get_by_role("list", name="Calendar")).to_contain_text("24 machines: Mon–Fri 06:00–14:00")
    page.get_by_label("Time limit").fill("1")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("button", name="Report and replan")).to_be_visible()
    rows = [row for row in solution(page, service)["operations"] if "Furnace" not in row["machine"]]
    starts = [datetime.fromisoformat(row["start_at"]) for row in rows]
    assert len(starts) > 500 and all(start.weekday() < 5 and 6 <= start.hour < 22 for start in starts)
    expect(page.locator(".figures")).to_contain_text(re.compile(r"\d+ d( \d+ h)? from Mon,? 1 Mar 06:00"))


def test_2_a_late_order_is_explained_and_its_chain_marked(page, service, first):
    side, latest = page.get_by_role("complementary"), max(first["jobs"], key=lambda job: job["tardiness"])
    expect(side).to_contain_text(ask(page, service, "explanation")["bottlenecks"][0]["machine"])
    assert pixels_of(page, "--wait") == 0
    side.get_by_role("button", name=latest["id"]).click()
    why = ask(page, service, f"explanation?job={latest['id']}")
    expect(side).to_contain_text(why["summary"])
    assert (pixels_of(page, "--wait") > 0) == any(span.get("jobs") for span in why["spans"])


def test_3_progress_and_a_breakdown_make_the_next_version(page, service, first):
    running = next(
        row for row in first["operations"] if row["start"] < TUESDAY < row["end"] and "Mill" in row["machine"]
    )
    report_a_breakdown(page)
    page.get_by_label("Freeze the next").fill("4")
    page.get_by_role("button", name="+ Still running").click()
    page.get_by_label("Order", exact=True).fill(running["job"])
    page.get_by_role("dialog").get_by_label("Step").select_option(str(running["operation"]))
    page.get_by_label("Work left").fill("1.5")
    page.get_by_role("button", name="Replan", exact=True).click()
    plan = reached(page, service, "2: Machine down: Lathe 1")
    assert (plan["now"], row_of(plan, running["job"], running["operation"])["end"]) == (TUESDAY, TUESDAY + 90)
    assert not any(row["machine"] == "Lathe 1" and TUESDAY <= row["start"] < 54 * 60 for row in plan["operations"])
    page.get_by_role("tab", name="Orders").click()
    assert all(pixels_of(page, token) > 0 for token in ("--done", "--running", "--frozen"))

    page.locator(".history summary").click()
    page.get_by_role("link", name="Version 1: first plan").click()
    page.get_by_role("link", name="Go to the latest").click()
    expect(page.locator(".history summary")).to_contain_text("latest")
    page.get_by_role("link", name="Plans").click()
    expect(page.get_by_role("link", name="Week 9")).to_have_count(1)


def test_4_a_new_order_is_quoted_and_added(page, service, first):
    page.get_by_role("button", name="New order").click()
    page.get_by_label("Order number").fill("<b>rush")
    page.get_by_label("Same route as").fill("WO-27001")
    page.get_by_label("Quantity").fill("200")
    page.get_by_label("Wanted by").fill("2027-03-01T12:00")
    page.get_by_role("button", name="When could it be done?").click()
    expect(page.locator(".promise")).to_contain_text("after it is wanted")
    promise = page.locator(".promise strong").inner_text()
    page.get_by_role("button", name="Add it with this promise").click()
    job = reached(page, service, "2: New order <b>rush")["jobs"][-1]
    assert job["quantity"] == 200 and job["completion"] <= job["deadline"] and promise.endswith(job["due_at"][11:16])
    losers = [job for job in ask(page, service, "comparison")["jobs"] if job["after"] > job["before"]]
    expect(page.get_by_role("heading", name=f"Orders that lose ({len(losers)})")).to_be_visible()


def test_5_work_is_dragged_or_keyed_elsewhere_and_that_is_undone(page, service, first):
    canvas, side, start = page.locator("canvas"), page.get_by_role("complementary"), page.url
    page.get_by_label("Search").fill("Saw")
    canvas.scroll_into_view_if_needed()
    canvas.press("ArrowRight")
    row = min((row for row in first["operations"] if row["machine"] == "Saw 1"), key=lambda row: row["start"])
    expect(side.get_by_role("heading")).to_contain_text(row["job"])
    for _ in range(3):
        canvas.press("+")
    picture(page)
    box = canvas.bounding_box()
    x = next(x for x in range(60, 600, 3) if hovers(page, box["x"] + x, box["y"] + 45, row["job"]))
    page.mouse.down()
    page.mouse.move(box["x"] + x + 300, box["y"] + 85, steps=4)
    target = page.locator(".tooltip div")
    expect(target).to_contain_text("To Saw 2")
    hour = target.inner_text()[-5:]
    page.mouse.up()
    moved = row_of(reached(page, service, 2), row["job"], 0)
    assert (moved["machine"], moved["start_at"][11:16]) == ("Saw 2", hour)
    expect(side).to_contain_text("Pinned")
    page.get_by_role("button", name="Undo").click()
    expect(page).to_have_url(start)
    assert len(service.call("/v1/runs")["runs"]) == 1

    for key in ("Shift+ArrowDown", "ArrowRight", "ArrowRight", "Enter"):
        canvas.press(key)
    moved = row_of(reached(page, service, 2), row["job"], 0)
    assert moved["machine"] == "Saw 2" and moved["start"] > row["start"]
    page.keyboard.press("p")
    reached(page, service, f"3: {row['job']}, step 10 unpinned")
    assert not any("fixed" in step for job in ask(page, service, "instance")["jobs"] for step in job["operations"])


def hovers(page, x, y, job):
    page.mouse.move(x, y)
    return page.locator(".tooltip").is_visible() and job in page.locator(".tooltip").inner_text()


def test_6_repairs_are_compared_and_one_is_kept(page, service, first):
    report_a_breakdown(page)
    page.get_by_label("Offer several repairs").check()
    page.get_by_role("button", name="Replan", exact=True).click()
    widths = []
    while (
        not page.get_by_role("button", name="Undo").is_visible()
        or page.get_by_role("button", name="Cancel").is_visible()
    ):
        widths.append(page.evaluate("document.documentElement.scrollWidth"))
        page.wait_for_timeout(200)
    assert set(widths) == {1440}, "a front that is watched live must not widen the page"
    shown, front = reached(page, service, 2), ask(page, service, "result")["front"]
    page.get_by_role("button", name="Previous schedule").click()
    index = (shown["index"] - 1) % len(front)
    changes = front[index]["values"]["plan_changes"]
    expect(page.get_by_role("heading", name=f"Schedule {index + 1} of")).to_be_visible()
    expect(page.get_by_role("heading", name=f"Moved work ({changes})")).to_be_visible()
    marked = picture(page)
    page.get_by_role("tab", name="Orders").click()
    assert (picture(page) != marked) == (changes > 0)

    page.get_by_role("button", name="Keep this one").click()
    kept = reached(page, service, 3)["values"]
    assert kept["total_weighted_tardiness"] <= front[index]["values"]["total_weighted_tardiness"]
    expect(page.get_by_role("heading", name=f"Moved work ({changes})")).to_be_visible()


def test_7_the_load_is_shown_and_each_list_printed(page, service, first):
    page.get_by_role("tab", name="Load").click()
    for per in ("day", "week"):
        page.get_by_role("combobox", name="Per").select_option(per)
        load = ask(page, service, f"load?per={per}")["resources"][0]["periods"][0]
        share = int(100 * (load["setup"] + load["working"]) / load["open"] + 0.5)
        expect(page.get_by_role("row", name="Early setter").locator("strong").first).to_have_text(f"{share}%")
    page.evaluate("() => { window.print = () => {}; }")
    page.get_by_role("button", name="Print the list of Wash 1").click()
    expect(page.locator("#printout tbody tr")).to_have_count(
        sum(it["machine"] == "Wash 1" for it in first["operations"])
    )
    page.get_by_role("button", name="Print all lists").click()
    page.emulate_media(media="print")
    expect(page.get_by_role("heading", name="Late setter")).to_be_visible()
    expect(page.locator("main")).to_be_hidden()


def test_the_board_fits_a_phone_and_has_a_dark_theme(page, first):
    page.set_viewport_size({"width": 375, "height": 740})
    light = pixels_of(page, "--card")
    page.get_by_role("button", name="Dark theme").click()
    assert page.locator("html").get_attribute("data-theme") == "dark" and pixels_of(page, "--card") > light / 2
    late = page.locator("td .late").first.bounding_box()
    assert late["x"] + late["width"] < 375
    for tab in ("Changes", "Load", "Search", "Orders"):
        page.get_by_role("tab", name=tab).click()
        assert page.evaluate("document.documentElement.scrollWidth") == 375, tab


def test_twenty_thousand_operations_are_scrolled_under_a_fixed_axis(page, service):
    request = {"instance": generate("taillard", 1000, 20), "algorithm": {"name": "dispatch"}}
    page.goto(f"http://127.0.0.1:{service.port}/#/runs/{service.call('/v1/runs?wait=90', request)['id']}")
    page.get_by_label("Rows").select_option("orders")
    before, box = picture(page), page.locator("canvas").bounding_box()
    page.locator(".lanes").evaluate("lanes => lanes.scrollTo(0, 15000)")
    assert picture(page) != before and page.locator("canvas").bounding_box() == box and box["height"] < 1100


def test_labels_keep_what_tells_names_apart(page, service):
    page.goto(f"http://127.0.0.1:{service.port}/")
    fitted = page.evaluate(
        """async cases => {
          const {Labels} = await import("./assets/gantt/labels.js");
          return cases.map(names => names.map(name => new Labels(names).fitted(name, 36)));
        }""",
        [["WO-27001", "WO-27002", "WO-27113"], ["bracket-left", "bracket-right", "shaft-long"]],
    )
    assert fitted == [["…7001", "…7002", "…7113"], ["br…ft", "br…ht", "shaf…"]]


def test_one_lot_on_a_route_is_reported_by_itself(page, service):
    request = json.loads((Path(__file__).parents[2] / "examples/bicycles.json").read_text())
    request["instance"]["clock"] = {"start": "2027-03-01T06:00:00+01:00", "unit": "minutes"}
    run = service.call("/v1/runs?wait=90", {**request, "seed": 1, "stop": {"iterations": 100}})
    page.goto(f"http://127.0.0.1:{service.port}/#/runs/{run['id']}")
    page.get_by_role("button", name="Report and replan").click()
    page.get_by_label("Now").fill("2027-03-01T12:00")
    page.get_by_role("button", name="+ Still running").click()
    page.get_by_label("Order", exact=True).fill("black-bicycles")
    page.get_by_role("dialog").get_by_label("Step").select_option("0/1")
    page.get_by_label("Work left").fill("9")
    page.get_by_role("button", name="Replan", exact=True).click()
    plan = reached(page, service, "2: Still running: black-bicycles, step 1 of lot 2")
    ends = {row["lot"]: row["end"] for row in plan["operations"] if row["job"] == "black-bicycles"}
    assert ends[1] == (6 + 9) * 60 != ends[0]
