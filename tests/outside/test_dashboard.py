"""Uploads, runs and access, in the browser."""

import re
from pathlib import Path

from board import press, tile, visit
from experiments.product import running
from playwright.sync_api import expect

EXAMPLES = Path(__file__).parents[2] / "examples"
MARKUP = '<img src=x onerror="document.title=1">'


def upload(page, name, text):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def test_a_faulty_file_is_mended_and_a_name_that_is_markup_stays_text(page, service):
    visit(page, service)
    page.get_by_role("link", name="Plan your own orders").click()
    upload(page, "orders.csv", "job,machine,duration\nA,saw,soon")
    expect(page.get_by_role("alert")).to_contain_text('Row 2, column "duration"')
    upload(page, "orders.csv", "job,machine,duration,after,status\nA,saw,2,B,\nB,saw,3,A,\nC,saw,1,,done")
    expect(page.get_by_role("status").filter(has_text="This may be the cause")).to_contain_text("Row 4: left out")

    upload(page, "orders.csv", f"job;machine;duration;due\n{MARKUP};{MARKUP};5;3\nB;mill;2;9")
    page.get_by_label("Name of the plan").fill(MARKUP)
    press(page, "Make the plan")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    side = page.get_by_role("complementary")
    side.get_by_role("button", name=MARKUP, exact=True).click()
    expect(side).to_contain_text("2 late")
    expect(side.get_by_role("heading")).to_have_text(f"{MARKUP}, step 1")
    page.keyboard.press("ArrowDown")
    expect(side.get_by_role("heading")).to_have_text("B, step 1")
    assert page.locator("main img").count() == 0
    page.get_by_role("link", name="Plans").click()
    expect(page.get_by_role("link", name=MARKUP)).to_be_visible()
    assert page.locator("main img").count() == 0


def test_a_click_on_the_front_shows_that_schedule_and_downloads_it(page, service):
    visit(page, service, "new")
    page.get_by_role("button", name="Print line").click()
    press(page, "Make the plan")
    expect(page.get_by_role("button", name="Put it in force")).to_be_visible()
    front = service.call(f"/v1/runs/{page.url.rsplit('/')[-1]}/result")["front"]
    expect(page.get_by_role("heading", name="recommended")).to_be_visible()

    point = page.get_by_role("img", name="Chart of the trade-offs").locator(".trace").first.locator(".point").last
    point.click(force=True)
    expect(page.get_by_role("heading", name=f"Schedule {len(front)} of {len(front)}")).to_be_visible()
    expect(tile(page, "Time until all is done").locator("strong")).to_have_text(f"{front[-1]['values']['makespan']:,}")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    assert download.value.suggested_filename.endswith(f"-{len(front) - 1}.csv")
    assert len(download.value.path().read_text("utf-8-sig").splitlines()) == 31


def test_a_run_is_watched_filtered_and_cancelled(page, service):
    visit(page, service, "new")
    page.locator("input[type=file]").set_input_files(EXAMPLES / "delivery-promises.json")
    page.get_by_label("Time to plan").fill("600")
    press(page, "Make the plan")
    expect(page.get_by_role("heading", name="best so far")).to_be_visible()
    expect(page.get_by_role("columnheader", name="Chance of being on time")).to_be_visible()
    expect(page.get_by_role("img", name="Spread of the cost").locator(".point")).to_have_count(2)

    page.get_by_role("link", name="Plans").click()
    page.get_by_label("Status").select_option("running")
    page.get_by_role("button", name="Stop Delivery promises").click()
    expect(page.get_by_role("heading", name="No plan matches")).to_be_visible()
    page.get_by_label("Status").select_option("cancelled")
    expect(page.get_by_role("link", name="Delivery promises")).to_be_visible()


def test_it_asks_for_the_key_until_it_is_right_and_then_in_no_other_tab(page):
    with running("--api-key", "the-key-of-this-test") as service:
        visit(page, service)
        for key, answer in [("wrong", "That key was not accepted."), ("the-key-of-this-test", "No plans yet")]:
            page.get_by_role("dialog").locator("input").fill(key)
            page.keyboard.press("Enter")
            expect(page.get_by_text(answer)).to_be_visible()
        other_tab = page.context.new_page()
        visit(other_tab, service)
        expect(other_tab.get_by_text("No plans yet")).to_be_visible()
    expect(page.get_by_role("alert")).to_contain_text("The service does not answer")


def test_a_key_is_forgotten_on_request(page):
    with running("--api-key", "the-key-of-this-test") as service:
        visit(page, service)
        page.get_by_role("dialog").locator("input").fill("the-key-of-this-test")
        page.keyboard.press("Enter")
        press(page, "Forget the key")
        expect(page.get_by_role("heading", name="This service needs an API key")).to_be_visible()


def test_the_api_browser_needs_no_internet(page, service):
    page.goto(f"http://127.0.0.1:{service.port}/docs")
    expect(page.get_by_text("Create a run")).to_be_visible()


def test_unknown_columns_are_asked_for_once_and_then_remembered(page, service):
    visit(page, service, "new")
    upload(page, "monday.csv", f"Työ;{MARKUP};Kone;Tunnit\nT1;5;saha;1,5\nT2;6;saha;2\nT3;7;pora;4")
    expect(page.get_by_role("cell", name="pora")).to_be_visible()
    expect(page.get_by_label("Column Kone")).to_have_value("machine")
    page.get_by_label(f"Column {MARKUP}").select_option("due")
    page.get_by_label("Column Tunnit").select_option("duration")
    page.get_by_label("Unit of Tunnit").select_option("hours")
    page.get_by_role("button", name="Use these columns").click()
    expect(page.locator(".figures strong")).to_have_text(["3", "3", "2", "7.5"])
    assert page.locator("main img").count() == 0

    page.reload()
    upload(page, "tuesday.csv", f"Työ;{MARKUP};Kone;Tunnit\nT4;5;saha;3")
    expect(page.locator(".figures strong")).to_have_text(["1", "1", "1", "3"])
    expect(page.get_by_text("1 with a due date")).to_be_visible()
    expect(page.get_by_text("Hours of work")).to_be_visible()


def test_a_plant_in_several_files_gets_a_start_and_keeps_its_warnings(page, service):
    visit(page, service, "new")
    texts = {
        name: (EXAMPLES / "plant" / f"{name}.csv").read_bytes() for name in ("Orders", "Routings", "Shifts", "Holidays")
    }
    texts["People"] = b"Person or tool,Skills\nHob M2,Hobbing"
    tables = [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text} for name, text in texts.items()]
    page.clock.set_fixed_time("2026-01-05T12:00:00Z")
    page.locator("input[type=file]").set_input_files(tables)
    expect(page.get_by_label("Plan starts")).to_have_value("2027-03-01T06:00")
    page.get_by_label("Time zone").fill("Europe/Berlin")
    page.keyboard.press("Tab")
    expect(page.get_by_role("list", name="Calendar")).to_contain_text("Mon–Fri 06:00–14:00 and Mon–Fri 14:00–22:00")
    page.get_by_label("Name of the plan").fill("Week 9")
    page.get_by_label("Dates").select_option("dmy")
    expect(page.locator("[inert]")).to_have_count(0)
    press(page, "Make the plan")
    expect(page.get_by_role("heading", level=1)).to_have_text("Week 9")
    expect(page.get_by_role("status").last).to_contain_text("No machine names its shifts")
    expect(page.get_by_role("row", name="WO-103").get_by_role("cell").nth(2)).to_have_text(re.compile("^Tue,? 2 Mar$"))
    assert service.call("/v1/instances")["instances"] == []
