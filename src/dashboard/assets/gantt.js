// The Gantt chart's zoom, panning and tooltips, by mouse, touch and keyboard.

import { button, element, fill, note } from "./dom.js";
import { described } from "./format.js";
import { Drawing } from "./gantt-drawing.js";

/** @typedef {import("./gantt-lanes.js").Bar} Bar */

export class Gantt {
  /** @type {Drawing | undefined} */
  #drawing;
  /** The bar under the pointer, and the one that was clicked or reached by keyboard. @type {Bar | undefined} */
  #hovered;
  /** @type {Bar | undefined} */
  #selected;
  #frame = 0;
  #canvas = element("canvas", {
    tabindex: 0,
    role: "application",
    "aria-label": "Gantt chart. Arrow keys move between operations, plus and minus zoom, Escape clears.",
  });
  #tooltip = element("div", { class: "tooltip", role: "status", hidden: true });

  /** @param {AbortSignal} left */
  constructor(left) {
    const keys = Object.entries({ setup: "Setup", closed: "Closed", overdue: "Past its due date", due: "Due date" });
    const legend = element(
      "div",
      { class: "row small quiet" },
      ...keys.map(([kind, text]) => element("span", { class: `key ${kind}` }, text)),
    );
    const zoom = [
      button("−", () => this.#zoom(2), "Zoom out"),
      button("+", () => this.#zoom(0.5), "Zoom in"),
      button("Fit", () => this.#zoom(1e12)),
    ];
    const controls = element("div", { class: "row" }, note("Drag to pan, Ctrl + wheel to zoom"), ...zoom);
    this.view = element(
      "div",
      { class: "stack" },
      element("div", { class: "gantt" }, this.#canvas, this.#tooltip),
      element("div", { class: "row spread" }, legend, controls),
    );
    const resizing = new ResizeObserver(() => this.#redraw());
    resizing.observe(this.view);
    left.addEventListener("abort", () => resizing.disconnect());
    this.#followPointer();
    this.#canvas.addEventListener("keydown", (event) => this.#press(event));
  }

  /** Keeps the zoom and the selection from the schedule before. @param {Solution} solution */
  show(solution) {
    const [before, selected, drawing] = [this.#drawing, this.#selected, new Drawing(solution)];
    [this.#drawing, this.#hovered] = [drawing, undefined];
    this.#selected = this.#bars().find((bar) => bar.job === selected?.job && bar.operation === selected.operation);
    this.#canvas.style.height = `${drawing.height}px`;
    if (before && before.to - before.from < 0.999 * (before.end - before.begin))
      this.#lookAt(before.from, before.to - before.from);
    this.#redraw();
  }

  /** @param {string} job */
  showJob(job) {
    this.#select(this.#bars().find((bar) => bar.job === job && bar.isLast));
    this.#canvas.focus();
  }

  #bars() {
    return this.#drawing?.lanes.flatMap((lane) => lane.bars) ?? [];
  }

  /** @param {number} from @param {number} span */
  #lookAt(from, span) {
    const drawing = this.#drawing;
    if (!drawing) return;
    const width = Math.min(span, drawing.end - drawing.begin);
    drawing.from = Math.max(drawing.begin, Math.min(from, drawing.end - width));
    drawing.to = drawing.from + width;
    this.#redraw();
  }

  /** @param {number} factor @param {number} [around] The time that stays in place. */
  #zoom(factor, around = this.#selected?.start) {
    if (!this.#drawing) return;
    const { from, to, begin, end } = this.#drawing;
    const [pivot, span] = [
      around ?? (from + to) / 2,
      Math.min(end - begin, Math.max((to - from) * factor, (end - begin) / 1e5)),
    ];
    this.#lookAt(pivot - ((pivot - from) * span) / (to - from), span);
  }

  /** @param {Bar | undefined} bar */
  #select(bar) {
    [this.#selected, this.#hovered] = [bar, undefined];
    const { from = 0, to = 0 } = this.#drawing ?? {};
    if (bar && (bar.end <= from || bar.start >= to)) this.#lookAt(bar.start - (to - from) / 3, to - from);
    this.#redraw();
  }

  #followPointer() {
    const canvas = this.#canvas;
    /** @type {{x: number, time: number, hasMoved: boolean} | undefined} */
    let grip;
    canvas.addEventListener("pointerdown", (event) => {
      grip = this.#drawing && { x: event.offsetX, time: this.#drawing.timeAt(event.offsetX), hasMoved: false };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      const drawing = this.#drawing;
      const hovered = grip ? undefined : drawing?.barAt(event.offsetX, event.offsetY);
      if (hovered !== this.#hovered) this.#redraw();
      this.#hovered = hovered;
      if (drawing && grip && (grip.hasMoved ||= Math.abs(event.offsetX - grip.x) > 4)) {
        this.#lookAt(drawing.from + grip.time - drawing.timeAt(event.offsetX), drawing.to - drawing.from);
      }
    });
    canvas.addEventListener("pointerup", (event) => {
      if (grip && !grip.hasMoved) this.#select(this.#drawing?.barAt(event.offsetX, event.offsetY));
      grip = undefined;
    });
    canvas.addEventListener("pointerleave", () => {
      grip = this.#hovered = undefined;
      this.#redraw();
    });
    /** A plain wheel is left to scroll the page. @param {WheelEvent} event */
    const wheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.#zoom(Math.exp(Math.max(-50, Math.min(50, event.deltaY)) / 150), this.#drawing?.timeAt(event.offsetX));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const [lanes, bar] = [this.#drawing?.lanes ?? [], this.#selected];
    /** @param {number} step */
    const along = (step) =>
      this.#select(bar ? (lanes[bar.lane].bars[lanes[bar.lane].bars.indexOf(bar) + step] ?? bar) : this.#bars()[0]);
    /** @param {number} step */
    const across = (step) => {
      const others = bar && (step > 0 ? lanes.slice(bar.lane + 1) : lanes.slice(0, bar.lane).reverse());
      const bars = others?.find((lane) => lane.bars.length > 0)?.bars;
      this.#select(
        bar && bars ? (bars.find((other) => other.end > bar.start) ?? bars.at(-1)) : (bar ?? this.#bars()[0]),
      );
    };
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => along(-1),
      ArrowRight: () => along(1),
      ArrowUp: () => across(-1),
      ArrowDown: () => across(1),
      Escape: () => this.#select(undefined),
      "+": () => this.#zoom(0.5),
      "=": () => this.#zoom(0.5),
      "-": () => this.#zoom(2),
    };
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  }

  #redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => {
      const [canvas, drawing, pen, focus] = [
        this.#canvas,
        this.#drawing,
        this.#canvas.getContext("2d"),
        this.#hovered ?? this.#selected,
      ];
      if (!drawing || !pen || canvas.clientWidth <= drawing.left) return;
      drawing.width = canvas.clientWidth;
      [canvas.width, canvas.height] = [drawing.width * devicePixelRatio, drawing.height * devicePixelRatio];
      pen.scale(devicePixelRatio, devicePixelRatio);
      drawing.paint(pen, focus);
      this.#tooltip.hidden = !focus;
      if (focus) this.#describe(drawing, focus);
    });
  }

  /** @param {Drawing} drawing @param {Bar} bar */
  #describe(drawing, bar) {
    const [times, { due, tardiness, on_time_probability: chance }, tooltip] = [drawing.times, bar.owner, this.#tooltip];
    const lines = [
      `${bar.operation_id ?? `Operation ${bar.operation}`} on ${bar.machine}${bar.unit === undefined ? "" : ` #${bar.unit}`}`,
      `${times.point(bar.start)} to ${times.point(bar.end)}`,
      bar.setup && `Setup of ${times.length(bar.setup)} before it`,
      bar.share[1] > 1 && `In a batch of ${bar.share[1]}`,
      bar.resources?.length && `With ${bar.resources.map((held) => `${held.id} (${held.during})`).join(", ")}`,
      bar.owner.quantity !== undefined && `${bar.owner.quantity} pieces`,
      ...described(bar.owner.metadata),
      ...described(bar.metadata),
      bar.owner.deadline !== undefined && `Deadline ${times.point(bar.owner.deadline)}`,
      bar.not_before && `Held until ${times.point(bar.not_before)}`,
      due !== undefined && `Due ${times.due(due)}: ${tardiness > 0 ? `${times.length(tardiness)} late` : "on time"}`,
      due !== undefined && chance !== undefined && `${Math.round(100 * chance)}% chance of being on time`,
    ];
    fill(
      tooltip,
      element("strong", {}, bar.job),
      ...lines.map((line) => (line ? element("div", {}, line) : undefined)),
    );
    const [below, above] = [drawing.y(bar.lane + 1) + 2, drawing.y(bar.lane) - tooltip.offsetHeight - 2];
    tooltip.style.left = `${Math.max(drawing.left, Math.min(drawing.x(bar.start), drawing.width - tooltip.offsetWidth))}px`;
    tooltip.style.top = `${below + tooltip.offsetHeight > drawing.height && above > 0 ? above : below}px`;
  }
}
