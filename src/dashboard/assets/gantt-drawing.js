// Paints a schedule on a canvas. Thousands of bars redraw within a frame this way, which they would not as elements.

import { Times } from "./format.js";
import { lanesOf, spanOf } from "./gantt-lanes.js";

const [INK, QUIET] = ["#1b2531", "#566373"];
export const AXIS_HEIGHT = 26;
/** The share of a lane's height above a bar, and below it. */
const INSET = 0.16;

/** @typedef {import("./gantt-lanes.js").Bar} Bar */

export class Drawing {
  /** The whole time axis. */
  begin = Infinity;
  end = 0.001;
  /** The part of it in view, and the width that it is drawn in. */
  from = 0;
  to = 1;
  width = 1;

  /** @param {Solution} solution */
  constructor(solution) {
    this.times = new Times(solution.clock);
    this.lanes = lanesOf(solution);
    for (const row of solution.operations) {
      [this.begin, this.end] = [Math.min(this.begin, row.setup_start ?? row.start), Math.max(this.end, row.end)];
    }
    this.begin = this.begin > this.end / 2 && this.begin < this.end ? this.begin : 0;
    this.end += (this.end - this.begin) / 50;
    this.laneHeight = Math.max(
      Math.min(38, Math.floor(640 / this.lanes.length)),
      Math.min(16, 8000 / this.lanes.length),
    );
    this.height = AXIS_HEIGHT + this.laneHeight * this.lanes.length;
    const letters = this.lanes.reduce((most, lane) => Math.max(most, lane.label.length), solution.clock ? 9 : 2);
    this.left = Math.min(170, 24 + 7.2 * letters);
    [this.from, this.to] = [this.begin, this.end];
  }

  /** @param {number} time */
  x(time) {
    return this.left + ((time - this.from) / (this.to - this.from)) * (this.width - this.left);
  }

  /** @param {number} x */
  timeAt(x) {
    return this.from + ((x - this.left) / (this.width - this.left)) * (this.to - this.from);
  }

  /** @param {number} lane */
  y(lane) {
    return AXIS_HEIGHT + lane * this.laneHeight;
  }

  /** @param {number} x @param {number} y */
  barAt(x, y) {
    const [bars, time, reach] = [
      this.lanes[Math.floor((y - AXIS_HEIGHT) / this.laneHeight)]?.bars ?? [],
      this.timeAt(x),
      this.timeAt(x + 2) - this.timeAt(x),
    ];
    const depth = ((((y - AXIS_HEIGHT) / this.laneHeight) % 1) - INSET) / (1 - 2 * INSET);
    /** @param {number} margin */
    const within = (margin) => {
      const hit = bars.filter((bar) => spanOf(bar)[0] - margin <= time && time <= spanOf(bar)[1] + margin);
      return hit.findLast((bar) => bar.share[0] <= depth * bar.share[1]) ?? hit[0];
    };
    return x < this.left ? undefined : (within(0) ?? within(reach));
  }

  /**
   * The rectangle of a stretch of time in a lane, cut to what is in view.
   * @param {number} from @param {number} to @param {number} lane @param {number} inset A share of the lane's height.
   * @returns {[number, number, number, number]}
   */
  box(from, to, lane, inset) {
    const [left, right] = [this.x(Math.max(from, this.from)), this.x(Math.min(to, this.to))];
    return [
      left,
      this.y(lane) + inset * this.laneHeight,
      Math.max(0.6, right - left - (right - left > 4 && inset > 0 ? 1 : 0)),
      (1 - 2 * inset) * this.laneHeight,
    ];
  }

  /**
   * The members of a batch lie one above the other.
   * @param {Bar} bar @param {number} [from] @returns {[number, number, number, number]}
   */
  barBox(bar, from = bar.start) {
    const [start, end] = bar.during === "setup" ? spanOf(bar) : [from, bar.end];
    const [x, y, width, height] = this.box(start, end, bar.lane, INSET);
    return [x, y + (height * bar.share[0]) / bar.share[1], width, height / bar.share[1]];
  }

  /** @param {CanvasRenderingContext2D} pen @param {Bar | undefined} focus Its job stands out. */
  paint(pen, focus) {
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    for (const [time, label] of this.times.ticks(this.from, this.to, this.timeAt(this.left + 76) - this.from)) {
      pen.fillStyle = "#e8ebf0";
      pen.fillRect(Math.round(this.x(time)), 4, 1, this.height);
      pen.fillStyle = QUIET;
      pen.fillText(label, this.x(time) + 5, 12);
    }
    if (this.times.clock) pen.fillText(fitted(pen, this.times.dayAndHour(this.from)[0], this.left - 4), 0, 12);
    const hatching = pen.createPattern(hatch(), "repeat") ?? INK;
    this.lanes.forEach((lane, at) => {
      const bars = lane.bars.filter((bar) => spanOf(bar)[1] > this.from && spanOf(bar)[0] < this.to);
      for (const bar of bars) {
        pen.globalAlpha = focus && focus.job !== bar.job ? 0.3 : 1;
        this.paintBar(pen, bar, hatching);
      }
      pen.globalAlpha = 0.88;
      pen.fillStyle = "#dfe3e9";
      lane.closed
        .filter(([from, to]) => to > this.from && from < this.to)
        .forEach(([from, to]) => pen.fillRect(...this.box(from, to, at, 0)));
      pen.fillStyle = INK;
      for (const bar of bars) {
        pen.globalAlpha = focus && focus.job !== bar.job ? 0.4 : 1;
        this.paintLabel(pen, bar, bars.length < 40 || focus?.job === bar.job);
      }
      pen.globalAlpha = 1;
      pen.fillText(fitted(pen, lane.label, this.left - 10), 0, this.y(at + 0.5));
      pen.fillStyle = "#e8ebf0";
      pen.fillRect(0, this.y(at), this.width, 1);
    });
    if (focus) this.paintFocus(pen, focus);
  }

  /** @param {CanvasRenderingContext2D} pen @param {Bar} bar @param {CanvasPattern | string} hatching */
  paintBar(pen, bar, hatching) {
    const [from, to] = spanOf(bar);
    if (from < bar.start && bar.start > this.from) {
      pen.fillStyle = "#4a5563";
      pen.fillRect(...this.box(from, Math.min(to, bar.start), bar.lane, 0.38));
    }
    if (bar.during === "setup") return;
    pen.fillStyle = bar.colour;
    if (bar.start < this.to) pen.fillRect(...this.barBox(bar));
    const overdue = Math.max(bar.start, bar.owner.due ?? Infinity);
    if (overdue < Math.min(bar.end, this.to)) {
      pen.fillStyle = hatching;
      pen.fillRect(...this.barBox(bar, overdue));
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {Bar} bar @param {boolean} withDue */
  paintLabel(pen, bar, withDue) {
    const [x, y, width, height] = this.barBox(bar);
    if (width > 22 && height > 9 && bar.during !== "setup")
      pen.fillText(fitted(pen, bar.job, width - 6), x + 4, y + height / 2 + 1);
    const due = bar.owner.due;
    if (withDue && bar.isLast && due !== undefined && due >= this.from) {
      pen.fill(new Path2D(`M${this.x(due) - 4} ${this.y(bar.lane)}h8l-4 7z`));
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {Bar} bar */
  paintFocus(pen, bar) {
    pen.strokeStyle = INK;
    pen.lineWidth = 2;
    if (bar.end > this.from && bar.start < this.to) pen.strokeRect(...this.barBox(bar));
    if (bar.owner.due !== undefined && bar.owner.due >= this.from) {
      pen.lineWidth = 1;
      pen.setLineDash([4, 3]);
      pen.stroke(new Path2D(`M${this.x(bar.owner.due)} ${AXIS_HEIGHT}V${this.height}`));
    }
  }
}

function hatch() {
  const tile = new OffscreenCanvas(6, 6);
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
  pen.strokeStyle = "#1b253177";
  pen.stroke(new Path2D("M-1 7L7 -1M-1 1L1 -1M5 7L7 5"));
  return tile;
}

/** @param {CanvasRenderingContext2D} pen @param {string} text @param {number} width */
function fitted(pen, text, width) {
  const share = width / pen.measureText(text).width;
  const letters = Math.floor(text.length * share) - 2;
  return share >= 1 ? text : letters > 2 ? `${text.slice(0, letters)}…` : "";
}
