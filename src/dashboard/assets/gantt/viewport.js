// Where times and lanes are on the chart.

import { barsWithin } from "./lanes.js";

export const AXIS_HEIGHT = 28;
/** The share of a lane's height above a bar, and below it. */
export const INSET = 0.14;
const [LOWEST_LANE, HIGHEST_LANE, USUAL_HEIGHT] = [22, 38, 560];
const FIRST_VIEW_MILLISECONDS = 5 * 864e5;

/** @typedef {import("./lanes.js").Bar} Bar @typedef {[number, number, number, number]} Box */

export class Viewport {
  /** The whole time axis, and the part of it in view. */
  begin = Infinity;
  end = 0.001;
  from = 0;
  to = 1;
  /** In pixels. */
  width = 1;
  height = 1;
  scrolled = 0;

  /** @param {import("../schedule.js").Schedule} schedule @param {import("./lanes.js").Lane[]} lanes */
  constructor(schedule, lanes) {
    this.lanes = lanes;
    for (const row of schedule.solution.operations) {
      [this.begin, this.end] = [
        Math.min(this.begin, schedule.now, row.setup_start ?? row.start),
        Math.max(this.end, row.end),
      ];
    }
    const whole = this.end - this.begin;
    this.end += whole / 20;
    this.laneHeight = Math.max(LOWEST_LANE, Math.min(HIGHEST_LANE, Math.floor(USUAL_HEIGHT / lanes.length)));
    this.fullHeight = AXIS_HEIGHT + this.laneHeight * Math.max(lanes.length, 2);
    this.letters = lanes.reduce((most, lane) => Math.max(most, lane.label.length), schedule.times.clock ? 9 : 2);
    const first = (FIRST_VIEW_MILLISECONDS / schedule.times.unit) * Math.min(1, innerWidth / 1200);
    const span = schedule.times.clock && whole > 1.5 * first ? first : Infinity;
    this.lookAt(span < Infinity ? schedule.now - span / 8 : 0, span);
  }

  /** The width of the lanes' names. */
  get left() {
    return Math.min(170, this.width / 4, 16 + 7.2 * this.letters);
  }

  /** @param {number} from @param {number} span */
  lookAt(from, span) {
    const whole = this.end - this.begin;
    const width = Math.max(whole / 1e5, Math.min(span, whole));
    this.from = Math.max(this.begin, Math.min(from, this.end - width));
    this.to = this.from + width;
  }

  /** @param {number} factor @param {number} [pivot] The time that stays in place. */
  zoom(factor, pivot = (this.from + this.to) / 2) {
    this.lookAt(pivot - (pivot - this.from) * factor, (this.to - this.from) * factor);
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
    return AXIS_HEIGHT + lane * this.laneHeight - this.scrolled;
  }

  /** With the share of it that lies above `y`. @param {number} y */
  laneAt(y) {
    return (y - this.y(0)) / this.laneHeight;
  }

  /** @param {number} x @param {number} y */
  barAt(x, y) {
    const [lane, time] = [this.lanes[Math.floor(this.laneAt(y))], this.timeAt(x)];
    const depth = ((this.laneAt(y) % 1) - INSET) / (1 - 2 * INSET);
    /** @param {number} margin */
    const within = (margin) => {
      const hit = barsWithin(lane, time - margin, time + margin);
      return hit.findLast((bar) => bar.share[0] <= depth * bar.share[1]) ?? hit[0];
    };
    return x < this.left || y < AXIS_HEIGHT ? undefined : (within(0) ?? within(this.timeAt(x + 3) - time));
  }

  /**
   * The rectangle of a stretch of time in a lane, cut to what is in view.
   * @param {number} from @param {number} to @param {number} lane @param {number} inset A share of the lane's height.
   * @returns {Box}
   */
  box(from, to, lane, inset) {
    const [left, right] = [from, to].map((time) => Math.max(-9, Math.min(this.width + 9, this.x(time))));
    const width = Math.max(0.8, right - left - (right - left > 4 && inset > 0 ? 1 : 0));
    return [left, this.y(lane + inset), width, (1 - 2 * inset) * this.laneHeight];
  }

  /** The members of a batch lie one above the other. @param {Bar} bar @returns {Box} */
  barBox(bar, from = bar.during === "setup" ? bar.from : bar.row.start) {
    const [x, y, width, height] = this.box(from, bar.to, bar.lane, INSET);
    return [x, y + (height * bar.share[0]) / bar.share[1], width, height / bar.share[1]];
  }
}
