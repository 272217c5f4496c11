"""A planner's first day, in the browser. What the page shows is checked against the API."""

import json
import re
from datetime import datetime
from pathlib import Path

from board import (
    TUESDAY,
    ask,
    picture,
    pixels_of,
    plan_of,
    press,
    reached,
    report_a_breakdown,
    row_of,
    tile,
    visit,
)
from experiments.product import generate
from playwright.sync_api import expect


def test_1_a_dropped_workbook_is_planned_on_its_calendar(page, service, workbook):
    visit(page, service, "new")
    page.locator("input[type=file]").set_input_files(workbook)
    expect(page.locator(".figures strong").first).to_have_text("120")
    expect(page.get_by_role("list", name="Calendar")).to_contain_text("24 machines: Mon–Fri 06:00–14:00")
    page.get_by_label("Time to plan").fill("1")
    press(page, "Make the plan")
    press(page, "Put it in force")
    rows = [row for row in reached(page, service, 1)["operations"] if "Furnace" not in row["machine"]]
    starts = [datetime.fromisoformat(row["start_at"]) for row in rows]
    assert len(starts) > 500 and all(start.weekday() < 5 and 6 <= start.hour < 22 for start in starts)
    expect(page.locator(".figures")).to_contain_text(re.compile(r"\d+ d( \d+ h)? from Mon,? 1 Mar 06:00"))


def test_2_a_late_order_is_explained_and_its_chain_marked(page, service, first):
    side, latest = page.get_by_role("complementary"), max(first["jobs"], key=lambda job: job["tardiness"])
    expect(side).to_contain_text(ask(page, service, "explanation")["bottlenecks"][0]["machine"])
    assert pixels_of(page, "--wait") == 0
    side.get_by_role("button", name=latest["id"]).click()
    why = ask(page, service, f"explanation?job={latest['id']}")
    expect(side).to_contain_text(why["summary"].split(". ")[-1])
    expect(side).to_contain_text(re.compile(rf"ends at \w+,? \d+ Mar {why['completion_at'][11:16]}"))
    assert (pixels_of(page, "--wait") > 0) == any(span.get("jobs") for span in why["spans"])


def test_3_progress_and_a_breakdown_make_the_next_version(page, service, first):
    running = next(
        row for row in first["operations"] if row["start"] < TUESDAY < row["end"] and "Mill" in row["machine"]
    )
    report_a_breakdown(page)
    page.get_by_label("Freeze the next").fill("4")
    page.get_by_role("button", name="+ Still running").click()
    page.get_by_label("Order", exact=True).fill(running["job"])
    page.get_by_role("dialog").get_by_label("Step").select_option(index=running["operation"])
    page.get_by_label("Work left").fill("1.5")
    page.get_by_role("button", name="Replan", exact=True).click()
    plan = reached(page, service, "2: Machine down: Lathe 1")
    assert (plan["now"], row_of(plan, running["job"], running["operation"])["end"]) == (TUESDAY, TUESDAY + 90)
    assert not any(row["machine"] == "Lathe 1" and TUESDAY <= row["start"] < 54 * 60 for row in plan["operations"])
    page.get_by_role("tab", name="Orders").click()
    assert all(pixels_of(page, token) > 0 for token in ("--done", "--running", "--frozen"))

    page.locator(".history summary").first.click()
    page.get_by_role("link", name="Version 1: first plan").click()
    expect(page.get_by_role("link", name="Go to the latest")).to_be_visible()
    expect(page.get_by_role("button", name="Report and replan")).to_be_hidden()
    page.get_by_role("link", name="Go to the latest").click()
    reached(page, service, 2)
    page.get_by_role("link", name="Plans").click()
    expect(page.get_by_role("link", name="Week 9")).to_have_count(1)


def test_4_a_new_order_is_quoted_and_added(page, service, first):
    page.get_by_role("button", name="New order").click()
    page.get_by_label("Order number").fill("<b>rush")
    page.get_by_label("Same route as").fill("WO-27001")
    page.get_by_label("Quantity").fill("200")
    page.get_by_label("Customer").fill("Turbines")
    page.get_by_label("Wanted by").fill("2027-03-01T12:00")
    page.get_by_role("button", name="When could it be done?").click()
    expect(page.locator(".promise")).to_contain_text("after it is wanted")
    promise = page.locator(".promise strong").inner_text()
    page.get_by_role("button", name="Add it with this promise").click()
    job = reached(page, service, "2: New order <b>rush")["jobs"][-1]
    assert job["quantity"] == 200 and job["completion"] <= job["deadline"] and promise.endswith(job["due_at"][11:16])
    assert job["metadata"] == {**first["jobs"][0]["metadata"], "Customer": "Turbines"} and len(job["metadata"]) > 1
    losers = [job for job in ask(page, service, "comparison")["jobs"] if job["after"] > job["before"]]
    expect(page.get_by_role("heading", name=f"Orders that lose ({len(losers)})")).to_be_visible()


def test_5_work_is_dragged_or_keyed_elsewhere_and_that_is_undone(page, service, first):
    canvas, side = page.locator("canvas"), page.get_by_role("complementary")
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
    assert reached(page, service, 1) == first

    for key in ("Shift+ArrowDown", "ArrowRight", "ArrowRight", "Enter"):
        canvas.press(key)
    moved = row_of(reached(page, service, 2), row["job"], 0)
    assert moved["machine"] == "Saw 2" and moved["start"] > row["start"]
    page.keyboard.press("p")
    reached(page, service, f"3: {row['job']}, step 10 unpinned")
    assert not any("fixed" in step for job in ask(page, service, "instance")["jobs"] for step in job["operations"])
    expect(canvas).to_be_focused()


def test_a_move_that_cannot_be_made_is_refused_with_its_cause(page, service, first):
    side, latest = page.get_by_role("complementary"), max(first["jobs"], key=lambda job: job["tardiness"])
    side.get_by_role("button", name=latest["id"]).click()
    side.get_by_text("Move it").click()
    side.get_by_label("To start").fill("2027-03-01T06:00")
    press(page, "Move and pin")
    cause = r"could not be moved.* before its order's release at \w+,? \d+ Mar"
    expect(page.get_by_role("alert")).to_contain_text(re.compile(cause))
    assert [plan_of(page, service)[field] for field in ("version", "drafts")] == [1, []]


def test_escape_closes_only_an_untouched_report(page, first):
    press(page, "Report and replan")
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_be_hidden()
    report_a_breakdown(page)
    for _ in range(3):
        page.keyboard.press("Escape")
    expect(page.get_by_label("Until", exact=True)).to_have_value("2027-03-03T12:00")


def test_changes_are_outlined_and_counted_with_the_work_that_slips(page, service, first):
    report_a_breakdown(page)
    press(page, "Replan")
    reached(page, service, 2)
    comparison = ask(page, service, "comparison")
    counts = f"{comparison['plan_changes']} moved{comparison['later_operations']} more start later"
    expect(tile(page, "Changes")).to_contain_text(counts)
    expect(page.get_by_role("heading", name="Moved work")).to_be_visible()
    marked = [pixels_of(page, token) for token in ("--done", "--changed")]
    page.get_by_role("tab", name="Orders").click()
    plain = [pixels_of(page, token) for token in ("--done", "--changed")]
    assert marked[0] > 0.9 * plain[0] > 0 and marked[1] > plain[1] == 0


def hovers(page, x, y, job):
    page.mouse.move(x, y)
    return page.locator(".tooltip").is_visible() and job in page.locator(".tooltip").inner_text()


def test_6_the_load_is_shown_and_each_list_printed(page, service, first):
    page.get_by_role("tab", name="Load").click()
    for per in ("day", "week"):
        page.get_by_role("combobox", name="Per").select_option(per)
        load = ask(page, service, f"load?per={per}")["resources"][0]["periods"][0]
        share = int(100 * (load["setup"] + load["working"]) / load["open"] + 0.5)
        expect(page.get_by_role("row", name="Early setter").locator("strong").first).to_have_text(f"{share}%")
    page.evaluate("() => { window.print = () => {}; }")
    down = {"type": "down", "machine": "Wash 1", "start": TUESDAY, "end": TUESDAY + 60}
    service.call(f"/v1/plans/{plan_of(page, service)['id']}/events?wait=90", {"events": [down]})
    rows = [row for row in reached(page, service, 2)["operations"] if row["machine"] == "Wash 1"]
    page.get_by_role("button", name="Print the list of Wash 1").click()
    page.get_by_label("Until").fill("2027-03-04T06:00")
    press(page, "Print")
    in_range = sum(row.get("setup_start", row["start"]) < 72 * 60 for row in rows)
    assert 0 < in_range < len(rows)
    expect(page.locator("#printout tbody tr")).to_have_count(in_range + 1)
    expect(page.locator("#printout tbody tr", has_text="DOWN")).to_contain_text(re.compile("2 Mar 08:00.*2 Mar 09:00"))
    head = re.compile("Wash 1.*1 Mar 06:00 to .*4 Mar 06:00 · Week 9 · Version 2")
    expect(page.locator("#printout thead")).to_contain_text(head)
    page.get_by_text("More", exact=True).click()
    press(page, "Print lists")
    press(page, "Print")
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
    for tab in ("Changes", "Load", "Orders"):
        page.get_by_role("tab", name=tab).click()
        assert page.evaluate("document.documentElement.scrollWidth") == 375, tab


def test_twenty_thousand_operations_are_scrolled_under_a_fixed_axis(page, service):
    request = {"instance": generate("taillard", 1000, 20), "algorithm": {"name": "dispatch"}}
    visit(page, service, f"runs/{service.call('/v1/runs?wait=90', request)['id']}")
    page.get_by_label("Rows").select_option("orders")
    before, box = picture(page), page.locator("canvas").bounding_box()
    page.locator(".lanes").evaluate("lanes => lanes.scrollTo(0, 15000)")
    assert picture(page) != before and page.locator("canvas").bounding_box() == box and box["height"] < 1100


def test_labels_keep_what_tells_names_apart(page, service):
    visit(page, service)
    fitted = page.evaluate(
        """async cases => {
          const {Labels} = await import("./assets/gantt/labels.js");
          return cases.map(names => names.map(name => new Labels(names).fitted(name, 36)));
        }""",
        [["WO-27001", "WO-27002", "WO-27113"], ["bracket-left", "bracket-right", "shaft-long"]],
    )
    assert fitted == [["…7001", "…7002", "…7113"], ["br…ft", "br…ht", "shaf…"]]


def test_the_axis_keeps_its_dates_when_the_clocks_change(page, service):
    visit(page, service)
    spring, autumn = page.evaluate(
        """async starts => {
          const {Times} = await import("./assets/times.js");
          return starts.map(start => new Times({start, unit: "hours", time_zone: "Europe/Berlin"}).ticks(0, 50, 12));
        }""",
        ["2027-03-27T12:00:00+01:00", "2027-10-30T12:00:00+02:00"],
    )
    labels = [label.replace(",", "") for _, label in spring]
    assert labels == ["12:00", "Sun 28 Mar", "12:00", "Mon 29 Mar", "12:00"]
    assert [[time for time, _ in ticks] for ticks in (spring, autumn)] == [[0, 12, 23, 35, 47], [0, 12, 25, 37, 49]]


def test_messages_are_respelt_but_names_are_not(page, service):
    visit(page, service)
    respelt = page.evaluate(
        """async message => (await import("./assets/words.js")).inPlainWords(message)""",
        'A job waits for operation 0 of lot 1 of job "job one". Jobs job-7 and job 8 lack `jobs`.',
    )
    assert respelt == 'An order waits for step no. 1 of lot 2 of order "job one". Orders job-7 and job 8 lack `jobs`.'


def test_one_lot_on_a_route_is_reported_by_itself(page, service):
    request = json.loads((Path(__file__).parents[2] / "examples/bicycles.json").read_text())
    request["instance"]["clock"] = {"start": "2027-03-01T06:00:00+01:00", "unit": "minutes"}
    run = service.call("/v1/runs?wait=90", {**request, "seed": 1, "stop": {"iterations": 100}})
    visit(page, service, f"runs/{run['id']}")
    page.get_by_role("button", name="Report and replan").click()
    page.get_by_label("Now", exact=True).fill("2027-03-01T12:00")
    page.get_by_role("button", name="+ Still running").click()
    page.get_by_label("Order", exact=True).fill("black-bicycles")
    second_lot = page.get_by_role("option", name="of lot 2").inner_text()
    page.get_by_role("dialog").get_by_label("Step").select_option(second_lot)
    page.get_by_label("Work left").fill("9")
    page.get_by_role("button", name="Replan", exact=True).click()
    plan = reached(page, service, "2: Still running: black-bicycles, step 1 of lot 2")
    ends = {row["lot"]: row["end"] for row in plan["operations"] if row["job"] == "black-bicycles"}
    assert ends[1] == (6 + 9) * 60 != ends[0]
