// One machine's page, for a phone: today's list, and buttons for Start, Finish and Broken.

import { failure, get, poll, post } from "../api.js";
import { element, fill, note, notice } from "../dom.js";
import { described, number, stepName, title } from "../format.js";
import { loadSchedule } from "../plans/loading.js";
import { keyOf, nameOf } from "../schedule.js";
import { dutiesOf } from "./duties.js";

/** @typedef {import("../schedule.js").Schedule} Schedule @typedef {import("./duties.js").Duty} Duty */

const POLL_MILLISECONDS = 1500;
/** After a tap, other buttons lie under the finger. They wait so long, so that a double tap books nothing more. */
const DOUBLE_TAP_MILLISECONDS = 700;
const REPAIR_HOURS = [1, 2, 4, 8, 24, 72];
/** @type {Partial<Record<WorkState, string>>} */
const STATES = { done: "✓ Done", running: "▶ Running" };

/** @param {string} text @param {string} kind @param {() => unknown} click @param {boolean} [isDisabled] */
function largeButton(text, kind, click, isDisabled = false) {
  return element("button", { type: "button", class: `large ${kind}`, click, disabled: isDisabled }, text);
}

export class OperatorPage {
  #top = element("div", { class: "stack tight" });
  #answer = element("div", { class: "stack" });
  #body = element("fieldset", { class: "stack snug" });
  /** @type {Schedule | undefined} */
  #schedule;
  /** The bookings that are stored but not yet in the shown version. They show at once. @type {{run: string, event: Record<string, any>, key?: string}[]} */
  #waiting = [];
  /** The operation that the operator has picked from the list. @type {string | undefined} */
  #picked;
  #asksForRepairTime = false;
  #drawn = "";
  #planId;
  #machine;

  /** @param {HTMLElement} page @param {string} planId @param {string} machine @param {AbortSignal} left */
  constructor(page, planId, machine, left) {
    this.#planId = planId;
    this.#machine = machine;
    const connection = element("div", { class: "stack" });
    document.title = `${machine} · Shopwright`;
    fill(page, this.#top, connection, this.#body, this.#answer);
    poll(left, connection, POLL_MILLISECONDS, () => this.#look());
  }

  async #look() {
    const asked = this.#waiting;
    /** @type {Plan} */
    const plan = await get(`/v1/plans/${this.#planId}?limit=1`);
    if (this.#schedule?.run.id !== plan.current || this.#schedule.solution.index !== plan.solution) {
      const [run, result] = await Promise.all(["", "/result"].map((end) => get(`/v1/runs/${plan.current}${end}`)));
      this.#schedule = await loadSchedule(run, result, plan.solution);
    }
    this.#waiting = this.#waiting.filter((it) => !asked.includes(it) || plan.pending.includes(it.run));
    const state = `${plan.current} ${plan.solution} ${this.#waiting.length} ${this.#now(this.#schedule)}`;
    if (state === this.#drawn) return true;
    this.#drawn = state;
    fill(this.#top, element("h1", {}, this.#machine), note(`${plan.name ?? "The plan"}, version ${plan.version}`));
    this.#draw();
    return true;
  }

  /** The device's time, unless the plan is ahead of it. @param {Schedule} schedule */
  #now({ times, now }) {
    return times.clock ? Math.max(now, times.present()) : now;
  }

  /** @param {Schedule} schedule @param {Row} row @returns {WorkState} */
  #stateOf(schedule, row) {
    const booked = this.#waiting.findLast(({ key }) => key === keyOf(row))?.event.type;
    return booked ? (booked === "started" ? "running" : "done") : schedule.state(row);
  }

  /** @param {Schedule} schedule @returns {number | undefined} */
  #downUntil(schedule) {
    const booked = this.#waiting.findLast(({ key }) => !key)?.event;
    const now = this.#now(schedule);
    return booked ? booked.end : schedule.downtimeAt("machines", this.#machine, now)?.end;
  }

  /** Today's work and all that is overdue. Where none of that is open, the next day with work follows. @param {Schedule} schedule */
  #today(schedule) {
    const [{ times }, now] = [schedule, this.#now(schedule)];
    const duties = dutiesOf(schedule.solution, ["machines", this.#machine]);
    const isOpen = (/** @type {Duty} */ { row }) => this.#stateOf(schedule, row) !== "done";
    if (!times.clock) return duties.filter(isOpen);
    const end = times.daysAfter(Math.max(now, duties.find(isOpen)?.from ?? now), 1);
    const isBooked = (/** @type {Duty} */ { row }) => this.#waiting.some(({ key }) => key === keyOf(row));
    return duties.filter(
      (duty) => duty.from < end && (isOpen(duty) || isBooked(duty) || duty.to > times.daysAfter(now, 0)),
    );
  }

  /** @param {Schedule} schedule @param {string} words @param {Record<string, any>} event @param {Row} [row] */
  async #book(schedule, words, event, row) {
    this.#body.disabled = true;
    const subject = row ? `${row.job}, ${stepName(row)}` : this.#machine;
    const named = { ...event, ...(row && nameOf(row)), machine: this.#machine };
    const facts = {
      now: this.#now(schedule),
      events: [named],
      note: `${words}: ${subject}`,
      by: `Operator of ${this.#machine}`,
    };
    try {
      const run = await post(`/v1/plans/${this.#planId}/events`, facts);
      this.#waiting = [...this.#waiting, { run: run.id, event, key: row && keyOf(row) }];
      this.#picked = event.type === "started" && row ? keyOf(row) : undefined;
      this.#asksForRepairTime = false;
      fill(
        this.#answer,
        element(
          "p",
          { class: "notice toast", role: "status" },
          `✓ ${words}: ${subject}, ${schedule.times.point(facts.now)}`,
        ),
      );
    } catch (error) {
      fill(this.#answer, element("div", { class: "toast" }, failure("That was not booked", error, schedule.times)));
    }
    this.#drawAfterTap();
  }

  #drawAfterTap() {
    this.#body.disabled = true;
    setTimeout(() => (this.#body.disabled = false), DOUBLE_TAP_MILLISECONDS);
    this.#draw();
  }

  /** The plan takes work as begun when its time has come, so running work may still need its real start. @param {Schedule} schedule @param {Row} row */
  #start(schedule, row) {
    const question = `The plan has this running since ${schedule.times.point(row.start)}. Did it only start now?`;
    if (this.#stateOf(schedule, row) === "running" && !confirm(question)) return;
    this.#book(schedule, "Started", { type: "started", at: this.#now(schedule) }, row);
  }

  /** @param {Schedule} schedule @param {Row} row */
  #task(schedule, row) {
    const [job, state] = [schedule.jobs.get(row.job), this.#stateOf(schedule, row)];
    const quantity = row.quantity ?? job?.quantity;
    const setup = row.setup && `setup ${schedule.times.length(row.setup)}`;
    const facts = [title(stepName(row)), quantity && `${number(quantity)} pieces`, setup, row.route];
    const finish = () => this.#book(schedule, "Finished", { type: "finished", at: this.#now(schedule) }, row);
    return element(
      "section",
      { class: "card", "aria-label": "Current work" },
      element(
        "div",
        { class: "row spread" },
        element("h2", {}, row.job),
        element("span", { class: `badge ${state}` }, STATES[state] ?? "Next"),
      ),
      element("p", {}, facts.filter(Boolean).join(" · ")),
      note([...described(job?.metadata), ...described(row.metadata)].join(" · ")),
      element(
        "div",
        { class: "halves" },
        largeButton(
          "Start",
          state === "running" || state === "done" ? "" : "primary",
          () => this.#start(schedule, row),
          state === "done",
        ),
        largeButton("Finish", state === "running" ? "primary" : "", finish),
      ),
    );
  }

  /** @param {Schedule} schedule */
  #breakdown(schedule) {
    const [{ times }, until] = [schedule, this.#downUntil(schedule)];
    if (until !== undefined) {
      const repair = () => this.#book(schedule, "Machine repaired", { type: "up", at: this.#now(schedule) });
      return [notice(`Down until ${times.point(until)}`, [], true), largeButton("Repaired", "primary", repair)];
    }
    /** @param {boolean} asks */
    const ask = (asks) => {
      this.#asksForRepairTime = asks;
      this.#drawAfterTap();
    };
    if (!this.#asksForRepairTime) return [largeButton("Broken", "danger", () => ask(true))];
    const lengths = REPAIR_HOURS.map((hours) =>
      largeButton(times.length(times.hours(hours)), "danger", () => {
        const start = this.#now(schedule);
        this.#book(schedule, "Machine down", { type: "down", start, end: start + times.hours(hours) });
      }),
    );
    return [
      element("h2", {}, "For about how long?"),
      element("div", { class: "thirds" }, ...lengths),
      largeButton("Back", "", () => ask(false)),
    ];
  }

  /** @param {Schedule} schedule @param {Duty} duty @param {Row | undefined} current */
  #item(schedule, { row, from }, current) {
    const state = this.#stateOf(schedule, row);
    const click = () => {
      this.#picked = keyOf(row);
      this.#draw();
      scrollTo(0, 0);
    };
    const name = element("span", {}, element("strong", {}, row.job), `, ${stepName(row)}`);
    const attributes = { type: "button", class: state, "aria-pressed": String(row === current), click };
    return element(
      "li",
      {},
      element(
        "button",
        attributes,
        name,
        element("span", { class: "quiet" }, STATES[state] ?? schedule.times.point(from)),
      ),
    );
  }

  #draw() {
    const schedule = this.#schedule;
    if (!schedule) return;
    if (!schedule.solution.machines.some(({ id }) => id === this.#machine))
      return fill(this.#body, notice("The plan has no such machine. Ask the planner for a new link.", [], true));
    const duties = this.#today(schedule);
    const rows = duties.map(({ row }) => row);
    const current =
      rows.find((row) => keyOf(row) === this.#picked) ??
      rows.find((row) => this.#stateOf(schedule, row) === "running") ??
      rows.find((row) => this.#stateOf(schedule, row) !== "done");
    const controls = schedule.times.clock
      ? [current && this.#task(schedule, current), ...this.#breakdown(schedule)]
      : [notice("This plan has no clock, so nothing can be booked by the time of day.")];
    fill(
      this.#body,
      ...controls,
      element("h2", {}, "Today’s list"),
      duties.length > 0
        ? element(
            "ol",
            { class: "duties bare", "aria-label": "Today’s list" },
            ...duties.map((duty) => this.#item(schedule, duty, current)),
          )
        : note("Nothing is planned for this machine."),
    );
  }
}
