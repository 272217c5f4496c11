"""An operator's page, on a phone."""

import json
import re
from pathlib import Path

from board import press, visit
from experiments.product import running
from playwright.sync_api import expect

PLANNER, OPERATOR = "the-key-of-the-planner", "the-key-of-the-operator"
MONDAY = json.loads((Path(__file__).parents[2] / "examples/plan/monday.json").read_text())


def test_an_operator_starts_finishes_and_reports_a_breakdown(page, browser):
    with running("--api-key", PLANNER, "--operator-key", OPERATOR) as service:

        def call(path, body=None):
            address, headers = f"http://127.0.0.1:{service.port}/v1/{path}", {"Authorization": f"Bearer {PLANNER}"}
            return page.request.fetch(address, method="POST" if body else "GET", data=body, headers=headers).json()

        plan = call("plans", {"run_id": call("runs?wait=90", MONDAY)["id"]})["id"]
        visit(page, service, f"plans/{plan}")
        page.get_by_role("dialog").locator("input").fill(PLANNER)
        page.keyboard.press("Enter")
        page.get_by_text("More", exact=True).click()
        press(page, "Link for an operator")
        page.get_by_role("dialog").get_by_role("combobox").select_option("saw")
        page.get_by_label("Operator’s key").fill(OPERATOR)

        phone = browser.new_page(locale="en-GB", viewport={"width": 375, "height": 667})
        phone.clock.set_fixed_time("2027-03-01T06:10:00+01:00")
        phone.goto(page.get_by_label("Link", exact=True).input_value())
        duties = phone.get_by_role("list", name="Today’s list").get_by_role("listitem")
        expect(duties).to_contain_text(["frame", "door"])
        assert OPERATOR not in phone.url and phone.evaluate("document.documentElement.scrollWidth") == 375
        for name in ("Start", "Finish", "Broken"):
            box = phone.get_by_role("button", name=name, exact=True).bounding_box()
            assert box["height"] >= 64 and box["y"] + box["height"] < 667

        def book(hour, version, *buttons):
            phone.clock.set_fixed_time(f"2027-03-01T{hour}:00+01:00")
            for name in buttons:
                press(phone, name)
            expect(phone.get_by_text(f"version {version}")).to_be_visible()
            return call(f"runs/{call(f'plans/{plan}')['current']}/instance")

        book("06:10", 2, "Start")
        expect(duties.first).to_contain_text("Running")
        fixed = book("08:00", 3, "Finish")["jobs"][0]["operations"][0]["fixed"]
        assert (fixed["start"], fixed["end"]) == (10, 120)
        expect(phone.get_by_role("region", name="Current work")).to_contain_text("door")
        assert book("08:30", 4, "Broken", "2 h")["machines"][0]["downtime"] == [{"start": 150, "end": 270}]
        expect(phone.get_by_role("alert")).to_have_text(re.compile("Down until Mon,? 1 Mar 10:30"))
        assert all(span["end"] <= 180 for span in book("09:00", 5, "Repaired")["machines"][0].get("downtime", []))
        expect(phone.get_by_role("button", name="Broken")).to_be_visible()
        expect(page.get_by_text("Operator of saw has changed the plan. Version 5: Machine repaired")).to_be_visible()
        phone.close()
