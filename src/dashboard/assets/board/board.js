// The planning board: a schedule's figures, its chart with the details beside it, and the lists below.

import { download } from "../api.js";
import { frontChart } from "../charts/front.js";
import { spreadChart } from "../charts/spread.js";
import { button, card, element, fill, tabs } from "../dom.js";
import { openPrinting } from "../floor/printing.js";
import { stepName } from "../format.js";
import { Gantt } from "../gantt/chart.js";
import { loadSchedule, loadShown } from "../plans/loading.js";
import { openReport } from "../reports/report.js";
import { nameOf } from "../schedule.js";
import { changesPanel } from "./changes.js";
import { expertsFold } from "./experts.js";
import { figures } from "./figures.js";
import { loadPanel } from "./load.js";
import { ordersTable } from "./orders.js";
import { openRemedies } from "./remedies.js";
import { hasRepairs, repairsPanel } from "./repairs.js";
import { sidePanel } from "./side.js";
import { stockPanel } from "./stock.js";
import { whatIfSummary } from "./what-if.js";

/** @typedef {import("../plans/loading.js").Shown} Shown */

const FORMATS = { xlsx: "Excel", csv: "CSV", svg: "SVG", json: "JSON" };

export class Board {
  view = element("div", { class: "stack" });
  #whatIf = element("section", { class: "card columns what-if", "aria-label": "What-if" });
  #tiles = element("div", { class: "figures" });
  #name = element("span");
  #frontFold = element("details", { class: "front" }, element("summary", {}, "All repairs, on a chart"));
  #keep = button("Keep this one", () => this.#keepPoint(this.shown.schedule.solution.index));
  /** Counts the schedules that were asked for, so that a slow answer does not replace a later one. */
  #turns = 0;

  /** @param {Shown} shown @param {import("../plans/editor.js").Editor} editor @param {import("./heading.js").Attempt} attempt @param {AbortSignal} left */
  constructor(shown, editor, attempt, left) {
    this.shown = shown;
    this.editor = editor;
    this.attempt = attempt;
    const actions = this.#actions();
    const look = (/** @type {number} */ index) => attempt("That schedule could not be loaded", this.#showPoint(index));
    this.chart = new Gantt(shown.schedule, actions, left);
    this.side = sidePanel(actions);
    this.repairs = repairsPanel({ look, keep: (index) => this.#keepPoint(index) });
    this.front = frontChart(look, this.#keep, left);
    this.spread = spreadChart(left);
    this.experts = expertsFold(left);
    this.panels = {
      Orders: ordersTable(actions),
      Changes: changesPanel(() => editor.standing, this.chart),
      Load: loadPanel((owner) => openPrinting(this.shown.schedule, editor.standing, owner)),
      Stock: stockPanel(actions.showJob, left),
    };
    this.tabs = tabs(Object.entries(this.panels));
    this.#frontFold.append(this.front.view);
    fill(
      this.view,
      this.#whatIf,
      this.#tiles,
      this.repairs.view,
      element("div", { class: "columns" }, this.#frontFold, this.spread.view),
      element("div", { class: "board" }, card([this.#name, this.#downloads()], this.chart.view), this.side.view),
      this.tabs.view,
      this.experts.view,
    );
  }

  get selectedJob() {
    return this.chart.selected?.row.job;
  }

  /** @returns {import("./side.js").Actions} */
  #actions() {
    const schedule = () => this.shown.schedule;
    /** @param {Row} row @param {string} what @param {{type: string, start?: number, machine?: string}} event */
    const adjust = (row, what, event) => {
      const subject = `${row.job}, ${stepName(row)}`;
      if (this.editor.isBusy) return;
      this.attempt(
        `${subject} could not be ${what}`,
        this.editor.adjust(`${subject} ${what}`, { ...nameOf(row), ...event }),
      );
    };
    return {
      selected: (row) => this.side.show(schedule(), row),
      mayEdit: () => this.editor.mayEdit,
      mayMove: (row) => this.editor.mayEdit && schedule().isMovable(row),
      move: (row, start, machine) =>
        adjust(row, `moved to ${machine}, ${schedule().times.point(start)}`, { type: "pin", start, machine }),
      togglePin: (row) =>
        schedule().state(row) === "pinned"
          ? adjust(row, "unpinned", { type: "unpin" })
          : adjust(row, "pinned", { type: "pin" }),
      showJob: (job) => this.chart.reveal(schedule().rowsOf(job).at(-1)),
      showStock: (material) => {
        this.panels.Stock.choose(material);
        this.tabs.open("Stock");
        this.panels.Stock.view.scrollIntoView({ block: "center" });
      },
      report: (row) => openReport(this.editor, { row }),
      findRemedies: (job) => openRemedies(this.editor, job),
      explained: (explanation) => this.chart.markChain(explanation),
    };
  }

  #downloads() {
    /** @param {string} text @param {(index: number) => [string, string]} file Its path, and its name's end. */
    const saver = (text, file) => {
      const save = () => {
        const { run, solution } = this.shown.schedule;
        const [path, ending] = file(solution.index);
        return download(`/v1/runs/${run.id}/${path}`, `${run.id.slice(-8)}-${ending}`);
      };
      return button(`↓ ${text}`, () => this.attempt("The download failed", save()), `Download ${text}`);
    };
    const own = Object.entries(FORMATS).map(([format, text]) =>
      saver(text, (index) => [`solutions/${index}?format=${format}`, `schedule-${index}.${format}`]),
    );
    return element(
      "div",
      { class: "row chips" },
      ...own,
      saver("Workbook", () => ["instance?format=xlsx", "plant.xlsx"]),
    );
  }

  /** @param {number} index */
  #keepPoint(index) {
    return this.attempt("The plan was not changed", this.editor.publish(index));
  }

  /** @param {number} index */
  async #showPoint(index) {
    const [turn, { schedule }] = [++this.#turns, this.shown];
    const shown = await loadShown(
      await loadSchedule(schedule.run, schedule.result, index, schedule),
      this.editor.standing,
    );
    if (turn === this.#turns) this.show(shown, false);
  }

  /** Once it is on the page, and for each newer schedule. @param {Shown} shown @param {boolean} isOwnChange */
  show(shown, isOwnChange) {
    this.#turns++;
    this.shown = shown;
    const { schedule } = shown;
    this.#showSummary();
    this.chart.show(schedule);
    this.side.show(schedule, this.chart.selected?.row);
    Object.values(this.panels).forEach((panel) => panel.show(shown));
    this.tabs.offer("Stock", Boolean(schedule.instance.materials?.length));
    const isFirst = !this.tabs.current();
    if (isFirst || isOwnChange)
      this.tabs.open(shown.comparison && (isOwnChange || this.editor.isWhatIf) ? "Changes" : "Orders");
    if (isFirst) this.chart.resume();
  }

  /** All that stands above the chart, and the fold below. */
  #showSummary() {
    const [{ schedule }, { standing }] = [this.shown, this.editor];
    const { result, solution } = schedule;
    const inForce = standing.kind === "in_force" ? standing.plan?.solution : undefined;
    const mayKeep = inForce !== undefined;
    const isOnlyLookedAt = mayKeep && solution.index !== inForce;
    const title = [
      result.front.length > 1 ? `Schedule ${solution.index + 1} of ${result.front.length}` : "Schedule",
      result.front.length > 1 && solution.index === result.solution.index && "recommended",
      isOnlyLookedAt && "not in force",
      !result.final && "best so far",
      solution.estimates && "at mean durations",
    ];
    fill(this.#name, title.filter(Boolean).join(", "));
    fill(this.#tiles, ...figures(this.shown));
    this.#whatIf.hidden = !this.editor.isWhatIf;
    fill(this.#whatIf, ...(this.editor.isWhatIf ? whatIfSummary(this.shown, standing) : []));
    this.#keep.hidden = !isOnlyLookedAt;
    this.#frontFold.hidden = result.front.length < 2;
    const isFolded = hasRepairs(result);
    if (isFolded !== this.#frontFold.classList.contains("folded")) this.#frontFold.open = false;
    this.#frontFold.classList.toggle("folded", isFolded);
    this.#frontFold.open ||= !isFolded;
    const drawn = [
      this.repairs.show(schedule, inForce, mayKeep),
      this.front.show(result, solution.index),
      this.spread.show(solution),
      this.experts.show(schedule),
    ];
    this.attempt("The charts could not be drawn", Promise.all(drawn));
  }
}
