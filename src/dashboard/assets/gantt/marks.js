// What is marked over the bars: an order's chain and its parts, changed work, and where a bar is being dragged.

import { unitName } from "../format.js";
import { keyOf } from "../schedule.js";
import { palette } from "./painting.js";
import { AXIS_HEIGHT, INSET } from "./viewport.js";

/**
 * @typedef {import("./lanes.js").Bar} Bar
 * @typedef {import("./painting.js").Scene & {bars: Map<string, Bar>}} Scene Its bars are by operation, on their own lanes.
 * @typedef {{bar: Bar, start: number, lane: number}} Ghost
 */

/** Waits for something other than the calendar. */
const QUEUES = ["machine", "resource", "material", "job", "batch", "held"];
/** With more moves than this, their lines would hide the chart, so only the selected order's are drawn. */
const MOST_TRACED = 20;

/** @param {CanvasRenderingContext2D} pen @param {string} colour @param {number} width @param {number[]} [dashes] */
function line(pen, colour, width, dashes = []) {
  [pen.strokeStyle, pen.lineWidth, pen.globalAlpha] = [colour, width, 1];
  pen.setLineDash(dashes);
}

/** @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Explanation} explanation */
export function paintChain(pen, { viewport, bars }, { job, spans }) {
  const colour = palette();
  const x = (/** @type {number} */ time) => Math.max(-9, Math.min(viewport.width + 9, viewport.x(time)));
  /** @type {number | undefined} */
  let above;
  for (const { start, end, reason, operation, lot } of spans.filter((span) => span.reason !== "past")) {
    const bar = bars.get(keyOf({ job, operation, lot }));
    if (!bar) continue;
    const y = viewport.y(bar.lane + 1) - 2;
    line(pen, colour.ink, 1.5);
    if (above !== undefined && above !== y) pen.stroke(new Path2D(`M${x(start)} ${above}V${y}`));
    if (QUEUES.includes(reason)) line(pen, colour.wait, 5);
    else if (reason !== "work") line(pen, colour.ink, 1.5, [3, 3]);
    pen.stroke(new Path2D(`M${x(start)} ${y}H${x(end)}`));
    above = y;
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Bar} bar */
export function paintSelection(pen, { viewport }, bar) {
  const { ink, bad } = palette();
  line(pen, ink, 2.5);
  pen.strokeRect(...viewport.barBox(bar));
  if (bar.owner.due === undefined) return;
  const x = viewport.x(bar.owner.due);
  line(pen, bad, 1.5, [5, 3]);
  pen.stroke(new Path2D(`M${x} ${AXIS_HEIGHT}V${viewport.height}`));
  pen.fillStyle = bad;
  pen.fillText("due", x + 4, AXIS_HEIGHT + 8);
}

/** Joins the orders that make a job's parts to the work that takes them. @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {string} job */
export function paintSupplies(pen, { viewport, bars, schedule }, job) {
  line(pen, palette().running, 1.5, [2, 3]);
  for (const row of schedule.rowsOf(job)) {
    for (const supply of row.supplied_by ?? []) {
      const made = schedule.rowsOf(supply.job).filter((other) => other.end <= row.start);
      const last = made.findLast((other) => schedule.step(other)?.produces) ?? made.at(-1);
      const [from, to] = [last && bars.get(keyOf(last)), bars.get(keyOf(row))];
      if (!from || !to) continue;
      const [start, end] = [
        `${viewport.x(from.to)} ${viewport.y(from.lane + 0.5)}`,
        `${viewport.x(row.start)} ${viewport.y(to.lane + 0.5)}`,
      ];
      pen.stroke(new Path2D(`M${start}L${end}`));
    }
  }
}

/** Outlines the new orders and the moved work. @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Comparison} comparison @param {string} [selectedJob] */
export function paintChanges(pen, { viewport, bars, schedule }, { added, operations }, selectedJob) {
  const { changed } = palette();
  line(pen, changed, 2.5);
  for (const row of added.flatMap((job) => schedule.rowsOf(job))) {
    const bar = bars.get(keyOf(row));
    if (bar) pen.strokeRect(...viewport.barBox(bar));
  }
  /** @type {Map<string, number>} */
  const lanes = new Map(
    viewport.lanes.flatMap((lane, at) =>
      lane.kind === "machines"
        ? [
            [lane.id, at],
            [lane.label, at],
          ]
        : [],
    ),
  );
  for (const change of operations) {
    const [bar, { machine, unit, start, end }] = [bars.get(keyOf(change)), change.before];
    if (!bar || Math.max(end, bar.to) < viewport.from || Math.min(start, bar.from) > viewport.to) continue;
    const lane = lanes.get(unitName(machine, unit)) ?? lanes.get(machine) ?? bar.lane;
    const [was, is] = [viewport.box(start, end, lane, INSET), viewport.barBox(bar)];
    line(pen, changed, 2.5);
    pen.strokeRect(...is);
    if (operations.length > MOST_TRACED && bar.row.job !== selectedJob) continue;
    line(pen, changed, 1, [3, 2]);
    pen.strokeRect(...was);
    pen.stroke(new Path2D(`M${was[0]} ${was[1] + was[3] / 2}L${is[0]} ${is[1] + is[3] / 2}`));
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Ghost} ghost @param {number[]} able The lanes that it may go to. */
export function paintGhost(pen, { viewport }, { bar, start, lane }, able) {
  const { accent } = palette();
  [pen.fillStyle, pen.globalAlpha] = [accent, 0.12];
  able.forEach((at) => pen.fillRect(...viewport.box(viewport.from, viewport.to, at, 0)));
  const box = viewport.box(start, start + bar.row.end - bar.row.start, lane, INSET);
  [pen.fillStyle, pen.globalAlpha] = [bar.colour, 0.9];
  pen.fillRect(...box);
  line(pen, accent, 2.5);
  pen.strokeRect(...box);
}
