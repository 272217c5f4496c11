// The planning board: a result's figures, its chart with the details beside it, and the lists below.

import { download, failure, get } from "../api.js";
import { button, card, element, fill, tabs } from "../dom.js";
import { stepName } from "../format.js";
import { Gantt } from "../gantt/chart.js";
import { Plan } from "../plan.js";
import { changesPanel } from "./changes.js";
import { convergenceChart, frontChart, spreadChart } from "./charts.js";
import { figures } from "./figures.js";
import { loadPanel } from "./load.js";
import { openNewOrder } from "./new-order.js";
import { ordersTable } from "./orders.js";
import { Replanner } from "./replanning.js";
import { openReport } from "./report.js";
import { sidePanel } from "./side.js";

const FORMATS = { xlsx: "Excel", csv: "CSV", svg: "SVG", json: "JSON" };

/** The rows that a freeze refers to, if their run is still there. @param {Result} result @returns {Promise<Row[] | undefined>} */
async function frozenRows({ settings: { freeze, warm_start: start } }) {
  if (!freeze || !start?.run_id) return /** @type {Row[] | undefined} */ (start?.operations);
  return (await get(`/v1/runs/${start.run_id}/solutions/${start.solution}`).catch(() => ({}))).operations;
}

export class Board {
  view = element("div", { class: "stack" });
  /** For the page's heading. */
  buttons = element("div", { class: "row" });
  #tiles = element("div", { class: "figures" });
  #name = element("span");
  #wanted = 0;

  /** @param {Run} run @param {Result} result @param {() => Run[]} versions @param {HTMLElement} errors @param {AbortSignal} left */
  static async open(run, result, versions, errors, left) {
    const [instance, earlier] = await Promise.all([get(`/v1/runs/${run.id}/instance`), frozenRows(result)]);
    return new Board(new Plan(run, result, result.solution, instance, earlier), earlier, versions, errors, left);
  }

  /** @param {Plan} plan @param {Row[] | undefined} earlier @param {() => Run[]} versions @param {HTMLElement} errors @param {AbortSignal} left */
  constructor(plan, earlier, versions, errors, left) {
    this.plan = plan;
    this.earlier = earlier;
    this.errors = errors;
    this.left = left;
    const replanner = new Replanner(() => this.plan, versions);
    const actions = this.#actions(replanner);
    this.chart = new Gantt(plan, actions, left);
    this.side = sidePanel(actions);
    const keep = button("Keep this one", () => this.#attempt("The plan was not changed", replanner.keep()));
    this.front = frontChart((index) => this.#choose(index), keep, left);
    this.convergence = convergenceChart(left);
    this.spread = spreadChart(left);
    this.panels = [ordersTable(actions.showJob), changesPanel(versions, () => this.chart), loadPanel()];
    this.tabs = tabs([
      ["Orders", this.panels[0]],
      ["Changes", this.panels[1]],
      ["Load", this.panels[2]],
      ["Search", this.convergence],
    ]);
    const report = button("Report and replan", () => openReport(replanner));
    report.className = "primary";
    fill(
      this.buttons,
      report,
      button("New order", () => openNewOrder(replanner, this.chart.selected?.row.job)),
    );
    const schedule = card([this.#name, ...this.#downloads()], this.chart.view);
    const outlook = element("div", { class: "columns" }, this.front.view, this.spread.view);
    fill(this.view, this.#tiles, outlook, element("div", { class: "board" }, schedule, this.side.view), this.tabs.view);
  }

  /** @param {Replanner} replanner @returns {import("./side.js").Actions} */
  #actions(replanner) {
    /** @param {string} what @param {Row} row @param {object} event */
    const adjust = (what, row, event) => {
      this.view.inert = true;
      const sent = replanner.adjust(`${row.job}, ${stepName(row)} ${what}`, {
        job: row.job,
        operation: row.operation,
        lot: row.lot,
        ...event,
      });
      this.#attempt("The plan was not changed", sent).then(() => (this.view.inert = false));
    };
    return {
      selected: (row) => this.side.show(this.plan, row),
      move: (row, start, machine) =>
        adjust(`moved to ${machine}, ${this.plan.times.point(start)}`, row, { type: "pin", start, machine }),
      togglePin: (row) =>
        this.plan.state(row) === "pinned"
          ? adjust("unpinned", row, { type: "unpin" })
          : adjust("pinned", row, { type: "pin" }),
      showJob: (job) => this.chart.reveal(this.plan.routes.get(job ?? "")?.at(-1)),
      report: (row) => openReport(replanner, row),
      explained: (explanation) => this.chart.markChain(explanation),
    };
  }

  /** @param {string} title @param {Promise<unknown>} work */
  #attempt(title, work) {
    return work.catch((error) => {
      fill(this.errors, failure(title, error));
      this.errors.scrollIntoView({ block: "nearest" });
    });
  }

  #downloads() {
    /** @param {string} text @param {() => [string, string]} file Its path, and its name's end. */
    const saver = (text, file) => {
      const save = () =>
        download(`/v1/runs/${this.plan.run.id}/${file()[0]}`, `${this.plan.run.id.slice(-8)}-${file()[1]}`);
      return button(`↓ ${text}`, () => this.#attempt("The download failed", save()), `Download ${text}`);
    };
    const own = Object.entries(FORMATS).map(([format, text]) =>
      saver(text, () => [`solutions/${this.#wanted}?format=${format}`, `schedule-${this.#wanted}.${format}`]),
    );
    return [
      element(
        "div",
        { class: "row chips" },
        ...own,
        saver("Workbook", () => ["instance?format=xlsx", "plant.xlsx"]),
      ),
    ];
  }

  /** Once it is on the page, and for each newer result. @param {Run} run @param {Result} result */
  show(run, result) {
    this.#wanted = result.solution.index;
    this.#display(new Plan(run, result, result.solution, this.plan.instance, this.earlier));
    if (this.tabs.current()) return;
    this.tabs.open(run.parent_id ? "Changes" : "Orders");
    this.chart.resume();
  }

  /** @param {number} index */
  #choose(index) {
    const { run, result, instance } = this.plan;
    this.#wanted = index;
    const display = (/** @type {Solution} */ solution) =>
      index === this.#wanted &&
      !this.left.aborted &&
      this.#display(new Plan(run, result, solution, instance, this.earlier));
    this.#attempt("That schedule could not be loaded", get(`/v1/runs/${run.id}/solutions/${index}`).then(display));
  }

  /** @param {Plan} plan */
  #display(plan) {
    const { result, solution } = (this.plan = plan);
    const recommended = solution.index === result.solution.index ? " (recommended)" : "";
    const which = result.front.length > 1 ? ` ${solution.index + 1} of ${result.front.length}${recommended}` : "";
    fill(
      this.#name,
      `Schedule${which}${result.final ? "" : ", best so far"}${solution.estimates ? ", at mean durations" : ""}`,
    );
    fill(this.#tiles, ...figures(plan));
    this.buttons.hidden = !result.final;
    this.chart.show(plan);
    this.side.show(plan, this.chart.selected?.row);
    this.panels.forEach((panel) => panel.show(plan));
    const charts = [this.front.show(result, solution.index), this.spread.show(solution), this.convergence.show(result)];
    this.#attempt("The charts could not be drawn", Promise.all(charts));
  }
}
