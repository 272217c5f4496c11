"""What the tests of the board do with its page, and how they ask the API what the page should show."""

import re

from playwright.sync_api import expect

TUESDAY = 26 * 60


def visit(page, service, place=""):
    page.goto(f"http://127.0.0.1:{service.port}/#/{place}")


def plan_of(page, service):
    kind, name = page.url.split("/")[-2:]
    return service.call(f"/v1/plans/{name if kind == 'plans' else service.call(f'/v1/runs/{name}')['plan_id']}")


def ask(page, service, question):
    """Asks about the run that the page shows."""
    kind, name = page.url.split("/")[-2:]
    return service.call(f"/v1/runs/{plan_of(page, service)['current'] if kind == 'plans' else name}/{question}")


def solution(page, service):
    return ask(page, service, "result")["solution"]


def reached(page, service, version):
    """The solution of that version, once the page shows it."""
    expect(page.locator(".history summary").first).to_contain_text(f"Version {version}")
    expect(page.get_by_text("Replanning…")).to_be_hidden()
    return solution(page, service)


def what_if(page, service):
    """The solution of the what-if, once its run has ended."""
    expect(page.get_by_role("button", name="Publish")).to_be_visible()
    return solution(page, service)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def begin_report(page, kind, opener="Report and replan", now=None):
    press(page, opener)
    if now:
        page.get_by_label("Now", exact=True).fill(now)
    press(page, f"+ {kind}")
    return page.get_by_role("group", name=kind)


def report_a_breakdown(page, opener="Report and replan"):
    entry = begin_report(page, "Machine down", opener, "2027-03-02T08:00")
    entry.get_by_role("combobox").select_option(label="Lathe 1")
    entry.get_by_label("Until").fill("2027-03-03T12:00")


def tile(page, name):
    return page.locator("main .figures .card", has=page.get_by_text(re.compile(f"^{name}$")))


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
