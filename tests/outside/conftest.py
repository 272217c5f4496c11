"""A service on loopback, and a headless Chromium that may reach nothing else."""

import shutil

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
    page = browser.new_page(locale="en-GB", timezone_id="America/Chicago", viewport={"width": 1440, "height": 1100})
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: "Content Security Policy" in message.text and problems.append(message.text))
    page.on("request", lambda request: "//127.0.0.1:" in request.url or problems.append(request.url))
    yield page
    page.close()
    assert problems == []
