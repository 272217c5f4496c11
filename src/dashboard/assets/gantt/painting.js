// Paints the lanes that are in view. Thousands of bars redraw within a frame on a canvas, which they would not as elements.

import { colours } from "../theme.js";
import { barsWithin } from "./lanes.js";
import { AXIS_HEIGHT } from "./viewport.js";

/** Bars are pale in both themes, so what is drawn on them is always dark. */
const ON_BARS = "#1b2531";
const [DIMMED, DIMMED_LABEL] = [0.3, 0.8];
const [NARROWEST_LABEL, NARROWEST_SIGN] = [20, 5];
/** A lane with less than so many pixels per bar is painted in cells of that width. */
const DENSE_CELL = 3;

/**
 * @typedef {import("./lanes.js").Bar} Bar
 * @typedef {{schedule: import("../schedule.js").Schedule, viewport: import("./viewport.js").Viewport,
 *   labels: import("./labels.js").Labels, laneLabels: import("./labels.js").Labels}} Scene
 */

export function palette() {
  return colours(
    "ink",
    "quiet",
    "card",
    "grid",
    "closed",
    "done",
    "setup",
    "bad",
    "accent",
    "wait",
    "running",
    "frozen",
    "changed",
  );
}

/** @param {CanvasRenderingContext2D} pen @param {string} colour @param {string} path In a tile of 6 pixels. */
function pattern(pen, colour, path) {
  const tile = new OffscreenCanvas(6, 6);
  const own = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
  own.strokeStyle = colour;
  own.stroke(new Path2D(path));
  return pen.createPattern(tile, "repeat") ?? colour;
}

/** @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {(bar: Bar) => boolean} standsOut */
export function paintLanes(pen, scene, standsOut) {
  const [{ viewport, schedule }, colour] = [scene, palette()];
  const overdue = pattern(pen, `${ON_BARS}77`, "M-1 7L7 -1M-1 1L1 -1M5 7L7 5");
  const broken = pattern(pen, colour.bad, "M0 0L6 6M6 0L0 6");
  pen.fillStyle = colour.grid;
  for (const [time] of ticks(scene)) pen.fillRect(Math.round(viewport.x(time)), 0, 1, viewport.height);
  for (const at of lanesInView(scene)) {
    const lane = viewport.lanes[at];
    const bars = barsWithin(lane, viewport.from, viewport.to);
    const isDense = bars.length * DENSE_CELL > viewport.width;
    if (isDense) paintCells(pen, scene, bars, colour, standsOut);
    for (const bar of isDense ? [] : bars) {
      pen.globalAlpha = standsOut(bar) ? 1 : DIMMED;
      paintBar(pen, scene, bar, colour, overdue);
    }
    /** @param {number[][]} spans @param {string | CanvasPattern} style @param {number} alpha */
    const cover = (spans, style, alpha) => {
      [pen.fillStyle, pen.globalAlpha] = [style, alpha];
      for (const [from, to] of spans)
        if (to > viewport.from && from < viewport.to) pen.fillRect(...viewport.box(from, to, at, 0));
    };
    cover(lane.closed, colour.closed, 0.86);
    cover(lane.down, broken, 0.6);
    for (const bar of isDense ? [] : bars) {
      if (bar.during === "setup") continue;
      const isStrong = standsOut(bar);
      pen.globalAlpha = isStrong ? 1 : DIMMED;
      paintSigns(pen, scene, bar, colour);
      [pen.globalAlpha, pen.fillStyle] = [isStrong ? 1 : DIMMED_LABEL, isStrong ? ON_BARS : colour.ink];
      paintLabel(pen, scene, bar);
    }
    [pen.globalAlpha, pen.fillStyle] = [1, colour.ink];
    const due = lane.kind === "jobs" ? schedule.jobs.get(lane.id)?.due : undefined;
    if (due !== undefined) pen.fill(new Path2D(`M${viewport.x(due) - 5} ${viewport.y(at)}h10l-5 9z`));
  }
}

/**
 * One bar stands for all in its cell, unless a later one stands out more. Whole pixels are far quicker to fill.
 * @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Bar[]} bars
 * @param {ReturnType<typeof palette>} colour @param {(bar: Bar) => boolean} standsOut
 */
function paintCells(pen, { viewport }, bars, colour, standsOut) {
  const [, top, , height] = viewport.barBox({ ...bars[0], share: [0, 1] }).map(Math.round);
  let [painted, strong] = [-Infinity, -Infinity];
  for (const bar of bars) {
    const [isStrong, last] = [standsOut(bar), Math.floor(Math.min(viewport.x(bar.to), viewport.width) / DENSE_CELL)];
    const first = Math.max(0, Math.floor(viewport.x(bar.from) / DENSE_CELL), (isStrong ? strong : painted) + 1);
    if (first > last) continue;
    [painted, strong] = [Math.max(painted, last), isStrong ? last : strong];
    [pen.globalAlpha, pen.fillStyle] = [isStrong ? 1 : DIMMED, bar.state === "done" ? colour.done : bar.colour];
    pen.fillRect(first * DENSE_CELL, top, (last + 1 - first) * DENSE_CELL, height);
  }
}

/** @param {Scene} scene */
function lanesInView({ viewport }) {
  const [first, last] = [AXIS_HEIGHT, viewport.height].map((y) => Math.floor(viewport.laneAt(y)));
  return [...viewport.lanes.keys()].slice(Math.max(0, first), last + 1);
}

/** @param {Scene} scene */
function ticks({ schedule, viewport }) {
  return schedule.times.ticks(viewport.from, viewport.to, viewport.timeAt(viewport.left + 76) - viewport.from);
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Bar} bar
 * @param {ReturnType<typeof palette>} colour @param {string | CanvasPattern} overdue
 */
function paintBar(pen, { viewport }, bar, colour, overdue) {
  if (bar.from < bar.row.start) {
    pen.fillStyle = colour.setup;
    pen.fillRect(
      ...viewport.box(bar.from, Math.min(bar.to, bar.row.start), bar.lane, bar.during === "setup" ? 0.25 : 0.38),
    );
  }
  if (bar.during === "setup") return;
  pen.fillStyle = bar.state === "done" ? colour.done : bar.colour;
  pen.fillRect(...viewport.barBox(bar));
  const lateFrom = Math.max(bar.row.start, bar.owner.due ?? Infinity);
  if (lateFrom < bar.to && bar.state !== "done") {
    pen.fillStyle = overdue;
    pen.fillRect(...viewport.barBox(bar, lateFrom));
  }
}

/**
 * Its state, by shape as well as by colour, and whether it is a lot.
 * @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Bar} bar @param {ReturnType<typeof palette>} colour
 */
function paintSigns(pen, { viewport }, bar, colour) {
  const [x, y, width, height] = viewport.barBox(bar);
  if (bar.row.lot !== undefined && width > NARROWEST_SIGN) {
    pen.fillStyle = ON_BARS;
    pen.fill(new Path2D(`M${x + width} ${y}v6l-6 -6z`));
  }
  if (bar.state === "running") {
    [pen.strokeStyle, pen.lineWidth] = [colour.running, 2.5];
    pen.strokeRect(x, y, width, height);
  } else if (bar.state === "frozen") {
    pen.fillStyle = colour.frozen;
    pen.fillRect(x, y - 2, width, 4);
    pen.fillRect(x, y + height - 2, width, 4);
  } else if (bar.state === "pinned") {
    [pen.strokeStyle, pen.lineWidth, pen.fillStyle] = [colour.ink, 1.5, colour.ink];
    pen.strokeRect(x, y, width, height);
    pen.fill(new Path2D(`M${x} ${y - 4}l5 6l-5 6l-5 -6z`));
  }
}

/**
 * It stands in the longest open stretch of the bar, since it could not be read on the shade of closed time.
 * @param {CanvasRenderingContext2D} pen @param {Scene} scene @param {Bar} bar
 */
function paintLabel(pen, { viewport, labels }, bar) {
  const [, y, width, height] = viewport.barBox(bar);
  if (width <= NARROWEST_LABEL || height <= 9) return;
  const end = Math.min(bar.to, viewport.to);
  let [from, longest] = [Math.max(bar.row.start, viewport.from), [0, 0]];
  for (const [closes, opens] of [...viewport.lanes[bar.lane].closed, [end, Infinity]]) {
    if (Math.min(closes, end) - from > longest[1] - longest[0]) longest = [from, Math.min(closes, end)];
    from = Math.max(from, opens);
    if (from >= end) break;
  }
  const left = viewport.x(longest[0]) + 3;
  const room = viewport.x(longest[1]) - left - 2;
  if (room <= NARROWEST_LABEL) return;
  const text = labels.withDetail(bar.label, bar.details, room);
  pen.fillText(
    bar.state === "running" && labels.fits(`▸ ${text}`, room) ? `▸ ${text}` : text,
    left,
    y + height / 2 + 1,
    room,
  );
}

/** The lanes' names and the time axis, which stay in view, and the line for now. @param {CanvasRenderingContext2D} pen @param {Scene} scene */
export function paintFrame(pen, scene) {
  const [{ viewport, schedule, laneLabels }, colour] = [scene, palette()];
  const { left, width, height, lanes } = viewport;
  [pen.globalAlpha, pen.fillStyle] = [1, colour.card];
  pen.fillRect(0, 0, left, height);
  for (const at of lanesInView(scene)) {
    const isLate = lanes[at].kind === "jobs" && schedule.jobs.get(lanes[at].id)?.tardiness;
    pen.fillStyle = isLate ? colour.bad : colour.ink;
    pen.fillText(laneLabels.fitted(lanes[at].label, left - 4), 0, viewport.y(at + 0.5));
    const beginsKind = at > 0 && lanes[at - 1].kind !== lanes[at].kind;
    pen.fillStyle = beginsKind ? colour.quiet : colour.grid;
    pen.fillRect(0, viewport.y(at), width, 1);
  }
  pen.fillStyle = colour.card;
  pen.fillRect(0, 0, width, AXIS_HEIGHT);
  pen.fillStyle = colour.quiet;
  pen.fillRect(0, AXIS_HEIGHT - 1, width, 1);
  if (lanes.length === 0) pen.fillText("Nothing matches.", left + 8, AXIS_HEIGHT + 20);
  if (schedule.times.clock && left > 70) pen.fillText(schedule.times.dayAndHour(viewport.from)[0], 0, 9, left - 8);
  for (const [time, label] of ticks(scene)) {
    pen.fillRect(Math.round(viewport.x(time)), 3, 1, AXIS_HEIGHT - 3);
    pen.fillText(label, viewport.x(time) + 4, 9);
  }
  const now = viewport.x(schedule.now);
  if (now < left - 1 || (!schedule.times.clock && schedule.now === 0)) return;
  pen.fillStyle = colour.frozen;
  pen.fillRect(now, AXIS_HEIGHT - 5, viewport.x(schedule.frozenUntil) - now, 4);
  pen.fillStyle = colour.accent;
  pen.fillRect(now - 1, 16, 2, height);
  pen.fillRect(now, 16, 30, 12);
  pen.fillStyle = colour.card;
  pen.fillText("now", now + 3, 22);
}
