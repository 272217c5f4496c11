"""The tasks of the following days, in the browser. What the page shows is checked against the API."""

import json
import re
from pathlib import Path

import pytest
from board import (
    TUESDAY,
    ask,
    begin_report,
    picture,
    pixels_of,
    plan_of,
    press,
    reached,
    report_a_breakdown,
    row_of,
    tile,
    visit,
    what_if,
)
from playwright.sync_api import expect

EXAMPLES = Path(__file__).parents[2] / "examples"
SOLVERS_TERMS = re.compile(
    r"\bjobs?\b|tardiness|makespan|iteration|\bruns?\b|algorithm|objective|pareto", re.IGNORECASE
)
SATURDAY = 5 * 24 * 60


def put_in_force(page, service, request):
    run = service.call("/v1/runs?wait=90", {**request, "seed": 1, "stop": {"iterations": 100}})
    visit(page, service, f"plans/{service.call('/v1/plans', {'run_id': run['id']})['id']}")
    return reached(page, service, 1)


def example(name):
    return json.loads((EXAMPLES / name).read_text())


def report_as_mes(page, service, **facts):
    return service.call(f"/v1/plans/{plan_of(page, service)['id']}/events?wait=90", {"by": "MES", **facts})


def described(page, service, kind, name):
    return next(owner for owner in ask(page, service, "instance")[kind] if owner["id"] == name)


def late_jobs(plan):
    return [job for job in plan["jobs"] if job["tardiness"] > 0]


@pytest.mark.parametrize("today", ["2027-03-03T16:00:00Z", "2027-03-14T20:00:00Z"], ids=["weekday", "clock change"])
def test_1_one_click_opens_a_lively_demo_plant(page, service, today):
    page.clock.set_fixed_time(today)
    visit(page, service)
    press(page, "Open a demo plant")
    plan = reached(page, service, "2: Machine down")
    finished = service.call(f"/v1/plans/{plan_of(page, service)['id']}/finished")["jobs"]
    dated = [job for job in plan["jobs"] + finished if "due_at" in job]
    assert late_jobs(plan) and len(dated) > len([job for job in plan["jobs"] if "due" in job])
    on_time = sum(job["tardiness"] == 0 for job in dated)
    expect(tile(page, "Orders on time").locator("strong")).to_have_text(f"{on_time} of {len(dated)}")
    expect(page.get_by_role("heading", name="Late orders")).to_be_visible()
    assert SOLVERS_TERMS.findall(page.locator("main").inner_text()) == []
    page.get_by_text("For experts").click()
    expect(page.get_by_role("cell", name="total_weighted_tardiness")).to_be_visible()

    press(page, "Today’s export")
    press(page, "Use an export of the demo plant")
    expect(page.get_by_role("region", name="New").locator("strong")).to_have_text("4")
    press(page, "Take it in")
    assert len(reached(page, service, "3: Export")["jobs"]) == len(plan["jobs"]) + 4


def test_2_todays_export_is_dropped_on_the_plan_and_taken_in(page, service):
    heading = "Zq;Xw;Yv;Due date\n"
    monday = heading + "A;saw;60;2027-03-02\nB;mill;2000;2027-03-02\nC;saw;3000;2027-03-05\nD;mill;60;2027-03-09\n"
    tuesday = heading + "B;mill;2000;2027-03-04\nC;saw;3000;2027-03-05\nE;saw;30;2027-03-09\n"
    options = "column=job=Zq&column=machine=Xw&column=duration=Yv&unit=minutes&date_order=dmy"
    stored = service.call(
        f"/v1/instances?{options}&clock_start=2027-03-01T06:00&time_zone=Europe/Berlin", monday.encode()
    )
    put_in_force(
        page,
        service,
        {
            "instance_id": stored["id"],
            "objectives": ["total_tardiness", "total_completion_time"],
            "tradeoff": "lexicographic",
        },
    )
    report_as_mes(page, service, events=[{"type": "pin", "job": "D", "operation": 0, "start": 5000}])
    reached(page, service, 2)

    files = page.evaluate_handle(
        "text => { const data = new DataTransfer(); data.items.add(new File([text], 'tuesday.csv')); return data; }",
        tuesday,
    )
    page.locator("canvas").dispatch_event("drop", {"dataTransfer": files})
    expect(page.get_by_role("region", name="New")).to_be_visible()
    page.get_by_label("Now", exact=True).fill("2027-03-02T08:00")
    for name, order in [
        ("New", "E"),
        ("Finished", "A"),
        ("Changed", "B"),
        ("Gone, though not finished in the plan", "D"),
    ]:
        expect(page.get_by_role("region", name=name, exact=True)).to_have_text(f"{name}1{order}")
    assert plan_of(page, service)["version"] == 2
    press(page, "Take it in")
    plan = reached(page, service, "3: Export tuesday.csv")
    assert (plan["now"], sorted(job["id"] for job in plan["jobs"])) == (TUESDAY, ["B", "C", "E"])
    expect(tile(page, "Orders on time")).to_contain_text("4 of 4With 1 finished")


def test_3_a_what_if_is_compared_and_erases_no_report(page, service, first):
    report_a_breakdown(page, "What if…")
    press(page, "Try as a what-if")
    tried = what_if(page, service)
    counts = page.get_by_role("region", name="What-if").get_by_role("row", name="Late orders").get_by_role("cell")
    expect(counts.nth(1)).to_have_text(str(len(late_jobs(first))))
    assert int(counts.nth(2).inner_text()) >= len(late_jobs(tried)) and plan_of(page, service)["version"] == 1

    report_as_mes(page, service, events=[{"type": "cancel_job", "job": "WO-27120"}])
    expect(page.get_by_text("The plan has moved on to version 2")).to_be_visible()
    press(page, "Publish")
    assert "WO-27120" not in [job["id"] for job in reached(page, service, "3: Machine down")["jobs"]]
    assert described(page, service, "machines", "Lathe 1")["downtime"]


def test_3_a_what_if_grows_and_is_discarded_or_published_undone_and_redone(page, service):
    put_in_force(page, service, example("plan/monday.json"))

    def try_two_steps():
        for opener, quantity in [("What if…", "2"), ("Try more", "3")]:
            entry = begin_report(page, "Order changed", opener)
            entry.get_by_label("Order", exact=True).fill("door")
            entry.get_by_label("New importance").fill(quantity)
            before = page.url
            press(page, "Try as a what-if")
            expect(page).not_to_have_url(before)
            what_if(page, service)
        expect(page.get_by_role("region", name="What-if").get_by_role("listitem")).to_have_count(2)

    try_two_steps()
    press(page, "Discard")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    assert len(service.call("/v1/runs")["runs"]) == 1

    try_two_steps()
    for action, version, weight in [("Publish", 2, 3), ("Undo", 1, None), ("Redo", 2, 3)]:
        press(page, action)
        reached(page, service, version)
        assert described(page, service, "jobs", "door").get("weight") == weight
        expect(page.get_by_text("What-ifs (")).to_be_hidden()
    expect(page.get_by_role("button", name="Redo")).to_be_disabled()


def test_3_another_report_shows_by_itself_and_outlasts_an_open_form(page, service, first):
    report_a_breakdown(page)
    page.get_by_label("Reported by").fill("Planner A")
    report_as_mes(page, service, by="Planner B", note="Cancelled", events=[{"type": "cancel_job", "job": "WO-27120"}])
    expect(page.get_by_text("Planner B has changed the plan. Version 2: Cancelled")).to_be_visible()
    press(page, "Replan")
    assert "WO-27120" not in [job["id"] for job in reached(page, service, 3)["jobs"]]
    assert [version.get("by") for version in plan_of(page, service)["versions"]] == ["Planner A", "Planner B", None]
    assert ask(page, service, "result")["settings"]["stop"]["seconds"] == 10

    press(page, "Undo")
    reached(page, service, 2)
    questions = []
    page.once("dialog", lambda dialog: (questions.append(dialog.message), dialog.dismiss()))
    press(page, "Undo")
    assert "Planner B" in questions[0] and plan_of(page, service)["version"] == 2


def test_4_a_remedy_is_told_in_words_and_tried_with_one_click(page, service):
    put_in_force(page, service, example("plan/monday.json"))
    report_as_mes(page, service, now=60, events=[{"type": "down", "machine": "saw", "start": 60, "end": 240}])
    assert [job["id"] for job in late_jobs(reached(page, service, 2))] == ["frame"]
    side = page.get_by_role("complementary")
    side.get_by_role("button", name="frame").click()
    side.get_by_role("button", name="Get this on time").click()
    remedy = page.get_by_role("list", name="Remedies").get_by_role("listitem").first
    expect(remedy).to_contain_text("With 2 h of overtime on weld")
    remedy.get_by_role("button", name="Try it").click()
    assert late_jobs(what_if(page, service)) == [] and plan_of(page, service)["version"] == 2


def test_4_repairs_are_three_plain_choices_and_the_kept_one_shows_its_changes(page, service, first):
    report_a_breakdown(page)
    page.get_by_label("Let me choose among three repairs").check()
    press(page, "Replan")
    reached(page, service, 2)
    choices = page.get_by_role("group", name="Repairs").get_by_role("region")
    expect(choices).to_have_count(3)
    expect(page.get_by_role("img", name="Chart of the trade-offs")).to_be_hidden()
    assert choices.first.bounding_box()["y"] < page.locator("canvas").bounding_box()["y"]
    front = ask(page, service, "result")["front"]
    for choice, pick in [(choices.first, min), (choices.last, max)]:
        index = pick(front, key=lambda point: point["values"]["plan_changes"])["index"]
        repair = ask(page, service, f"solutions/{index}")
        expect(choice).to_contain_text(
            re.compile(f"{len(late_jobs(repair))} late orders?, {repair['plan_changes']} change")
        )
        if plan_of(page, service)["solution"] != index:
            choice.get_by_role("button", name="Keep this one").click()
        expect(choice).to_contain_text("In force")
        expect(tile(page, "Changes")).to_contain_text(f"{repair['plan_changes']} moved")
        assert plan_of(page, service)["solution"] == index
    page.get_by_text("All repairs, on a chart").click()
    expect(page.get_by_role("img", name="Chart of the trade-offs").locator(".point")).to_have_count(len(front) + 2)
    assert report_as_mes(page, service, now=TUESDAY + 1)["objectives"] == ["total_weighted_tardiness"]


def test_4_a_quote_tries_the_wanted_date_first(page, service):
    # A new order can only be cut in time if the two others change places on the mill.
    steps = {"A": [("saw", 4), ("mill", 4)], "B": [("mill", 4)]}
    jobs = [
        {"id": name, "due": 12, "operations": [{"machine": machine, "duration": time} for machine, time in route]}
        for name, route in steps.items()
    ]
    rows = [
        {"job": "A", "operation": 0, "start": 0},
        {"job": "A", "operation": 1, "start": 4},
        {"job": "B", "operation": 0, "start": 8},
    ]
    put_in_force(
        page,
        service,
        {"instance": {"jobs": jobs}, "objectives": ["total_tardiness"], "warm_start": {"operations": rows}},
    )
    press(page, "New order")
    page.get_by_label("Order number").fill("C")
    page.get_by_label("Wanted by").fill("3")
    press(page, "+ Step")
    page.get_by_role("group", name="Further step").get_by_role("spinbutton").fill("3")
    press(page, "When could it be done?")
    expect(page.locator(".promise")).to_have_text("Yes: it can be done by 3, if other work is reordered.")
    press(page, "Add it with this promise")
    plan = reached(page, service, "2: New order C")
    assert late_jobs(plan) == [] and row_of(plan, "C", 0)["end"] == 3


def test_5_shifts_a_saturday_and_a_routing_time_are_changed(page, service, first):
    entry = begin_report(page, "Shifts changed")
    entry.get_by_label("Shifts of").select_option(label="Saw 2")
    entry.get_by_role("button", name="Remove this shift").last.click()
    entry.get_by_label("Fri").uncheck()
    entry.get_by_label("To", exact=True).fill("15:30")
    press(page, "+ Saturday or overtime")
    entry = page.get_by_role("group", name="Saturday or overtime")
    entry.get_by_role("combobox").select_option(label="Lathe")
    entry.get_by_label("Late setter", exact=True).uncheck()
    press(page, "+ Routing time changed")
    entry = page.get_by_role("group", name="Routing time changed")
    entry.get_by_label("Order", exact=True).fill("WO-27001")
    entry.get_by_label("Time per piece").fill("0.5")
    entry.get_by_label("with this routing").check()
    press(page, "Replan")
    reached(page, service, "2: Shifts changed: Saw 2; Saturday or overtime: Lathe")

    instance = ask(page, service, "instance")
    shift = {"days": ["mon", "tue", "wed", "thu"], "from": "06:00", "to": "15:30"}
    assert described(page, service, "machines", "Saw 2")["shifts"] == [shift]
    extra = {
        owner["id"]: owner["overtime"] for owner in instance["machines"] + instance["resources"] if "overtime" in owner
    }
    saturday = [{"start": SATURDAY, "end": SATURDAY + 8 * 60}]
    assert extra == dict.fromkeys([*(f"Lathe {number}" for number in range(1, 6)), "Early setter"], saturday)
    changed = [job["id"] for job in instance["jobs"] if job["operations"][0]["per_piece"] == 0.5]
    assert changed == [job["id"] for job in instance["jobs"] if job["family"] == instance["jobs"][0]["family"]]


def test_5_people_are_away_and_a_machine_is_repaired(page, service):
    put_in_force(page, service, example("gear-works.json"))
    report_as_mes(page, service, events=[{"type": "down", "machine": "hobber", "start": 0, "end": 3000}])
    reached(page, service, 2)
    expect(begin_report(page, "Machine repaired", now="2027-03-01T08:00").get_by_role("combobox")).to_have_value(
        "hobber"
    )
    for person in ("setter-day", "fitters"):
        press(page, "+ Person away")
        page.get_by_label("Person, crew or tool").last.select_option(label=person)
    expect(page.get_by_label("How many of the 3")).to_have_value("1")
    press(page, "Replan")
    reached(page, service, "3: Machine repaired: hobber; Person away: setter-day; Person away: 1 of fitters")
    today = {"start": 120, "end": 18 * 60}
    assert described(page, service, "resources", "setter-day")["downtime"] == [today]
    assert described(page, service, "resources", "fitters")["downtime"] == [{**today, "amount": 1}]
    assert all(span["end"] <= 120 for span in described(page, service, "machines", "hobber").get("downtime", []))


def test_6_an_order_is_followed_down_to_its_parts_and_their_stock(page, service):
    plan = put_in_force(page, service, example("bicycles.json"))
    assert pixels_of(page, "--running") == 0
    page.get_by_role("button", name="black-bicycles").last.click()
    parts = page.get_by_role("region", name="Its parts come from")
    frames = parts.get_by_role("listitem").filter(has_text="black-frames: 40 × black-frame")
    expect(frames.get_by_role("listitem")).to_contain_text("tubes:")
    assert pixels_of(page, "--running") > 0
    frames.get_by_role("button", name="tubes").click()
    expect(page.get_by_role("region", name="It feeds")).to_contain_text("black-frames")

    page.get_by_role("region", name="Stock of its materials").get_by_role("button", name="tube-set").click()
    expect(page.get_by_role("img", name="Stock over time").locator(".js-line")).to_be_visible()
    # 22 are there and 50 are made. Each of the three lots of 20 frames takes 22, because of its yield.
    expect(page.get_by_text("22 on hand now, and 6 at the end.")).to_be_visible()
    expect(page.get_by_role("tabpanel").locator("tbody tr")).to_have_count(5)

    page.keyboard.press("Escape")
    page.evaluate("""() => {
      window.painted = [];
      const paint = CanvasRenderingContext2D.prototype.fillText;
      CanvasRenderingContext2D.prototype.fillText = function (text, ...place) { painted.push(text); paint.call(this, text, ...place); };
    }""")
    page.get_by_label("Rows").select_option("orders")
    picture(page)
    route = next(job["route"] for job in plan["jobs"] if job["id"] == "white-bicycles")
    painted = page.evaluate("painted")
    assert any(text.endswith(", lot 2") for text in painted) and any(text.endswith(f"({route})") for text in painted)
