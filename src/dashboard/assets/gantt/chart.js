// The Gantt chart: what it shows, what is selected, and what is being moved.

import { element, fill } from "../dom.js";
import { number, stepName } from "../format.js";
import { keyOf } from "../schedule.js";
import { followPointer, HELP, press } from "./gestures.js";
import { Labels } from "./labels.js";
import { lanesOf } from "./lanes.js";
import { paintChain, paintChanges, paintGhost, paintSelection, paintSupplies } from "./marks.js";
import { paintFrame, paintLanes } from "./painting.js";
import { legend, tools } from "./tools.js";
import { AXIS_HEIGHT, Viewport } from "./viewport.js";

/**
 * @typedef {import("./lanes.js").Bar} Bar
 * @typedef {import("../schedule.js").Schedule} Schedule
 * @typedef {{selected: (row: Row | undefined) => void, move: (row: Row, start: number, machine: string) => void,
 *   togglePin: (row: Row) => void, mayMove: (row: Row) => boolean}} Actions
 * @typedef {{plan: string, look: import("./lanes.js").Look, window?: [number, number], scrolled: number, key?: string,
 *   hasFocus?: boolean}} Memory
 */

const ROUND_MINUTES = [1, 5, 15, 30, 60, 120, 240, 720, 1440];

/** A what-if or an older version of a plan opens where the planner was. @type {Memory | undefined} */
let memory;

export class Gantt {
  /** @type {Bar | undefined} */
  selected;
  /** @type {import("./marks.js").Ghost | undefined} */
  ghost;
  /** @type {Explanation | undefined} */
  #chain;
  /** @type {Comparison | undefined} */
  #changes;
  /** @type {Bar | undefined} */
  #hovered;
  #frame = 0;
  /** A click dims the other orders. A new version is shown whole, though the selection stays. */
  #dimsOthers = false;
  /** @type {Memory} */
  #memory;
  #tools;
  #canvas = element("canvas", { tabindex: 0, role: "application", "aria-label": `Gantt chart. ${HELP}` });
  #tooltip = element("div", { class: "tooltip", role: "status", hidden: true });
  #extent = element("div", {}, this.#canvas);
  #scroller = element("div", { class: "lanes", tabindex: -1, scroll: () => this.redraw() }, this.#extent);

  /** @param {Schedule} schedule @param {Actions} actions @param {AbortSignal} left */
  constructor(schedule, actions, left) {
    const look = { rows: "machines", colour: "order", only: "", sought: "" };
    this.#memory = memory =
      memory?.plan === schedule.run.plan_id ? memory : { plan: schedule.run.plan_id, look, scrolled: 0 };
    this.actions = actions;
    this.#tools = tools(
      this.#memory.look,
      () => this.show(this.scene.schedule),
      (factor) => this.zoom(factor),
    );
    this.scene = this.#arrange(schedule);
    const chart = element("div", { class: "gantt" }, this.#scroller, this.#tooltip);
    this.view = element("div", { class: "stack snug" }, this.#tools.view, chart, legend());
    const resizing = new ResizeObserver(() => this.redraw());
    resizing.observe(this.#scroller);
    left.addEventListener("abort", () => {
      resizing.disconnect();
      this.#memory.hasFocus = document.activeElement === this.#canvas;
    });
    addEventListener("themechange", () => this.redraw(), { signal: left });
    followPointer(this, this.#canvas);
    this.#canvas.addEventListener("keydown", (event) => press(this, event));
  }

  /** Once it is on the page. */
  resume() {
    this.#scroller.scrollTop = this.#memory.scrolled;
    if (this.#memory.hasFocus) this.#canvas.focus({ preventScroll: true });
    this.#memory.hasFocus = false;
  }

  /** @param {Schedule} schedule @returns {import("./marks.js").Scene} */
  #arrange(schedule) {
    const lanes = lanesOf(schedule, this.#memory.look);
    const [viewport, own] = [
      new Viewport(schedule, lanes),
      lanes.filter(({ kind }) => kind !== "resources").flatMap(({ bars }) => bars),
    ];
    const [from, span] = this.#memory.window ?? [];
    if (from !== undefined && span !== undefined && from + span > schedule.now) viewport.lookAt(from, span);
    const bars = new Map(own.map((bar) => [keyOf(bar.row), bar]));
    [this.selected, this.#hovered, this.ghost] = [bars.get(this.#memory.key ?? ""), undefined, undefined];
    this.#extent.style.height = `${viewport.fullHeight}px`;
    const [labels, laneLabels] = [own, lanes].map((all) => new Labels(all.map(({ label }) => label)));
    return { schedule, viewport, bars, labels, laneLabels };
  }

  /** Keeps the zoom, the selection, and a bar that is being moved. @param {Schedule} schedule */
  show(schedule) {
    const ghost = this.ghost;
    this.#dimsOthers &&= schedule.run.id === this.scene.schedule.run.id;
    this.scene = this.#arrange(schedule);
    const lifted = ghost && this.scene.bars.get(keyOf(ghost.bar.row));
    if (ghost && lifted) this.lift(lifted, ghost.start, ghost.lane);
    this.redraw();
  }

  /** Selects an operation, and brings it into view with all of its order. @param {Row | undefined} row */
  reveal(row) {
    if (row && !this.scene.bars.get(keyOf(row))?.isMatch) {
      this.#tools.clearFilters();
      this.show(this.scene.schedule);
    }
    const { schedule, viewport, bars } = this.scene;
    const [route, job] = [schedule.rowsOf(row?.job), schedule.jobs.get(row?.job ?? "")];
    const [from, to] = [Math.min(route[0]?.start, Math.max(job?.due ?? Infinity, schedule.now)), job?.completion ?? 0];
    if (from < viewport.from || to > viewport.to) {
      const span = Math.max(1.3 * (to - from), viewport.to - viewport.from);
      viewport.lookAt((from + to - span) / 2, span);
    }
    this.select(row && (bars.get(keyOf(row)) ?? route.map((other) => bars.get(keyOf(other))).findLast(Boolean)));
    this.#remember();
    this.view.scrollIntoView({ block: "nearest" });
    this.#canvas.focus({ preventScroll: true });
  }

  /** @param {Bar | undefined} bar */
  select(bar) {
    if (bar?.row.job !== this.#chain?.job) this.#chain = undefined;
    [this.selected, this.#memory.key, this.ghost] = [bar, bar && keyOf(bar.row), undefined];
    this.#dimsOthers = Boolean(bar);
    if (bar) this.#bringIntoView(bar.from, bar.to, bar.lane);
    this.actions.selected(bar?.row);
    this.redraw();
  }

  /** @param {number} from @param {number} to @param {number} lane */
  #bringIntoView(from, to, lane) {
    const { viewport } = this.scene;
    if (to <= viewport.from || from >= viewport.to) this.pan(from - viewport.from - (viewport.to - viewport.from) / 3);
    const [top, scroller] = [lane * viewport.laneHeight, this.#scroller];
    scroller.scrollTop = Math.max(
      Math.min(scroller.scrollTop, top),
      top + viewport.laneHeight + AXIS_HEIGHT - scroller.clientHeight,
    );
  }

  /** @param {Explanation} explanation */
  markChain(explanation) {
    this.#chain = explanation.job === this.selected?.row.job ? explanation : undefined;
    this.redraw();
  }

  /** @param {Comparison | undefined} comparison */
  markChanges(comparison) {
    this.#changes = comparison;
    this.redraw();
  }

  /** @param {Bar | undefined} bar */
  hover(bar) {
    if (bar === this.#hovered) return;
    this.#hovered = bar;
    this.#canvas.style.cursor = bar ? (this.actions.mayMove(bar.row) ? "move" : "pointer") : "";
    this.#describe();
  }

  #remember() {
    const { from, to, begin, end } = this.scene.viewport;
    this.#memory.window = to - from < 0.999 * (end - begin) ? [from, to - from] : [-1e15, 1e30];
    this.redraw();
  }

  /** @param {number} later */
  pan(later) {
    const { viewport } = this.scene;
    viewport.lookAt(viewport.from + later, viewport.to - viewport.from);
    this.#remember();
  }

  /** @param {number} factor @param {number} [pivot] */
  zoom(factor, pivot = this.selected?.row.start) {
    this.scene.viewport.zoom(factor, pivot);
    this.#remember();
  }

  /** A round length of time of at least so many pixels. @param {number} pixels */
  grain(pixels) {
    const { viewport, schedule } = this.scene;
    const least = viewport.timeAt(pixels) - viewport.timeAt(0);
    const byClock = ROUND_MINUTES.map((minutes) => (minutes * 6e4) / schedule.times.unit).find((span) => span >= least);
    return (schedule.times.clock && byClock) || Math.max(0.001, 10 ** Math.ceil(Math.log10(least)));
  }

  /** Those that a bar can be moved to. @param {Bar} bar */
  lanesFor(bar) {
    const [{ lanes }, able] = [this.scene.viewport, this.scene.schedule.machinesFor(bar.row)];
    const isAble = (/** @type {number} */ at) =>
      lanes[bar.lane].kind === "machines" && lanes[at].kind === "machines" && able.includes(lanes[at].id);
    return [...lanes.keys()].filter((at) => at === bar.lane || isAble(at));
  }

  /** @param {import("./marks.js").Ghost} ghost */
  #machineOf({ bar, lane }) {
    const { kind, id } = this.scene.viewport.lanes[lane];
    return kind === "machines" ? id : bar.row.machine;
  }

  /** Holds a bar as near to a time and a lane as it can be. @param {Bar} bar @param {number} time @param {number} wanted */
  lift(bar, time, wanted) {
    const [lane] = this.lanesFor(bar).sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted));
    const round = time === bar.row.start ? time : Number((Math.round(time / this.grain(2)) * this.grain(2)).toFixed(6));
    this.ghost = { bar, lane, start: this.scene.schedule.opening(this.#machineOf({ bar, lane, start: round }), round) };
    this.#bringIntoView(this.ghost.start, Infinity, lane);
    this.redraw();
  }

  putBack() {
    this.ghost = undefined;
    this.redraw();
  }

  drop() {
    const ghost = this.ghost;
    if (!ghost || (ghost.start === ghost.bar.row.start && this.#machineOf(ghost) === ghost.bar.row.machine))
      return this.putBack();
    this.#memory.key = keyOf(ghost.bar.row);
    this.actions.move(ghost.bar.row, ghost.start, this.#machineOf(ghost));
    this.putBack();
  }

  redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    const [canvas, scene, pen, selected] = [this.#canvas, this.scene, this.#canvas.getContext("2d"), this.selected];
    const { clientWidth: width, clientHeight: height, scrollTop: scrolled } = this.#scroller;
    if (!pen || width === 0) return;
    Object.assign(scene.viewport, { width, height, scrolled });
    this.#memory.scrolled = scrolled;
    [canvas.width, canvas.height, canvas.style.height] = [
      width * devicePixelRatio,
      height * devicePixelRatio,
      `${height}px`,
    ];
    pen.scale(devicePixelRatio, devicePixelRatio);
    [pen.font, pen.textBaseline] = ["12px system-ui, sans-serif", "middle"];
    const supplies = scene.schedule.rowsOf(selected?.row.job).flatMap((row) => row.supplied_by ?? []);
    const related = new Set([selected?.row.job, ...supplies.map(({ job }) => job)]);
    /** @param {Bar} bar */
    const isInTheWay = (bar) =>
      this.#chain?.spans.some(
        (it) =>
          it.jobs?.includes(bar.row.job) &&
          it.start < bar.to &&
          bar.from < it.end &&
          (it.machine ?? it.resource) === scene.viewport.lanes[bar.lane].id,
      );
    /** @param {Bar} bar */
    const standsOut = (bar) =>
      selected && this.#dimsOthers ? related.has(bar.row.job) || Boolean(isInTheWay(bar)) : bar.isMatch;
    paintLanes(pen, scene, standsOut);
    if (this.#changes) paintChanges(pen, scene, this.#changes, selected?.row.job);
    if (selected) paintSupplies(pen, scene, selected.row.job);
    if (this.#chain) paintChain(pen, scene, this.#chain);
    if (selected) paintSelection(pen, scene, selected);
    if (this.ghost) paintGhost(pen, scene, this.ghost, this.lanesFor(this.ghost.bar));
    paintFrame(pen, scene);
    this.#describe();
  }

  #describe() {
    const [{ viewport, schedule }, ghost, tooltip] = [this.scene, this.ghost, this.#tooltip];
    const bar = ghost?.bar ?? this.#hovered;
    tooltip.hidden = !bar;
    if (!bar) return;
    const { row, state, owner } = bar;
    const lines = ghost
      ? [`To ${this.#machineOf(ghost)}, ${schedule.times.point(ghost.start)}`]
      : [
          `${schedule.times.point(row.start)} to ${schedule.times.point(row.end)}`,
          ...(row.lot === undefined ? [] : [`A lot of ${number(row.quantity ?? 0)}`]),
          ...(row.route === undefined ? [] : [`Route: ${row.route}`]),
          `${row.machine}, ${state}${owner.tardiness > 0 ? `; ${schedule.times.length(owner.tardiness)} late` : ""}`,
        ];
    fill(
      tooltip,
      element("strong", {}, `${row.job}, ${stepName(row)}`),
      ...lines.map((text) => element("div", {}, text)),
    );
    const lane = ghost?.lane ?? bar.lane;
    const [below, above] = [viewport.y(lane + 1) + 2, viewport.y(lane) - tooltip.offsetHeight - 2];
    const x = Math.min(
      Math.max(viewport.left, viewport.x(ghost?.start ?? row.start)),
      viewport.width - tooltip.offsetWidth,
    );
    tooltip.style.translate = `${Math.max(0, x)}px ${below + tooltip.offsetHeight > viewport.height && above > 0 ? above : below}px`;
  }
}
