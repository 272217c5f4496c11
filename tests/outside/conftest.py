"""A service on loopback, a headless Chromium that may reach nothing else, and a plan for both."""

import shutil

import board
import plant
import pytest
from experiments.product import running
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def service():
    with running() as service:
        yield service


@pytest.fixture
def page(browser):
    """Fails the test on a script's error, a blocked resource, or a request that leaves this machine."""
    # The reader sits far from the plant, whose wall clock must show all the same.
    reader = {"locale": "en-GB", "timezone_id": "America/Chicago", "viewport": {"width": 1440, "height": 1100}}
    page = browser.new_context(**reader).new_page()
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: "Content Security Policy" in message.text and problems.append(message.text))
    page.on("request", lambda request: "//127.0.0.1:" in request.url or problems.append(request.url))
    yield page
    page.context.close()
    assert problems == []


@pytest.fixture(scope="session")
def workbook(tmp_path_factory):
    return plant.workbook(tmp_path_factory.mktemp("plant"))


@pytest.fixture
def first(page, service, workbook):
    """The solution of a first plan, which is in force and open in the browser."""
    stored = service.call("/v1/instances", workbook.read_bytes())
    request = {"instance_id": stored["id"], "objectives": ["total_weighted_tardiness"], "label": "Week 9"}
    run = service.call("/v1/runs?wait=90", {**request, "seed": 1, "threads": 2, "stop": {"iterations": 300}})
    board.visit(page, service, f"plans/{service.call('/v1/plans', {'run_id': run['id']})['id']}")
    expect(page.get_by_role("heading", name="Late orders")).to_be_visible()
    return board.solution(page, service)
