// A schedule's times: plain numbers or, with a clock, the shop's own wall clock wherever the reader sits.

import { length, UNIT_MILLISECONDS } from "./format.js";

export class Times {
  /** @param {Clock | undefined} clock */
  constructor(clock) {
    this.clock = clock;
    this.unit = clock ? UNIT_MILLISECONDS[clock.unit] : 1;
    // Without a named zone the start's offset holds, and its wall clock is read as UTC.
    this.origin = clock ? Date.parse(clock.time_zone ? clock.start : `${clock.start.slice(0, 19)}Z`) : 0;
    /** @type {Intl.DateTimeFormatOptions} */
    const zone = { timeZone: clock?.time_zone ?? "UTC", hourCycle: "h23" };
    this.dayFormat = new Intl.DateTimeFormat(undefined, { ...zone, weekday: "short", day: "numeric", month: "short" });
    this.localFormat = new Intl.DateTimeFormat("sv-SE", { ...zone, dateStyle: "short", timeStyle: "short" });
    this.hourFormat = new Intl.DateTimeFormat("en-GB", { ...zone, hour: "2-digit", minute: "2-digit" });
  }

  /** @param {number} time @returns {[string, string]} */
  dayAndHour(time) {
    const date = Math.min(8e15, this.origin + Math.round(time * this.unit));
    return [this.dayFormat.format(date), this.hourFormat.format(date)];
  }

  /** @param {number} time */
  point(time) {
    return this.clock ? this.dayAndHour(time).join(" ") : time.toLocaleString(undefined, { maximumFractionDigits: 3 });
  }

  /** What is due at midnight is due on the day that then ends. @param {number} time */
  due(time) {
    const isDay = this.clock && this.dayAndHour(time)[1] === "00:00";
    return isDay ? this.dayAndHour(time - 6e4 / this.unit)[0] : this.point(time);
  }

  /** @param {number} span */
  length(span) {
    return length(span, this.clock?.unit);
  }

  /** A point as an instance or a request gives it. @param {number | string} given */
  read(given) {
    return typeof given === "number" ? given : (Date.parse(given) - Date.parse(this.clock?.start ?? "")) / this.unit;
  }

  /** Likewise a length. @param {number | string} given */
  readLength(given) {
    if (typeof given === "number") return given;
    /** @type {Record<string, number>} */
    const worths = { W: 6048e5, D: 864e5, H: 36e5, M: 6e4, S: 1e3 };
    const parts = [...given.toUpperCase().matchAll(/([\d.]+)([WDHMS])/g)];
    return parts.reduce((sum, [, count, sign]) => sum + Number(count) * worths[sign], 0) / this.unit;
  }

  /** As a date picker has it. @param {number} time */
  local(time) {
    return this.localFormat.format(Math.min(8e15, this.origin + Math.round(time * this.unit))).replace(" ", "T");
  }

  /** @param {string} text */
  fromLocal(text) {
    const wanted = Date.parse(`${text}Z`);
    // The first guess may lie on the other side of a change of the clocks.
    const closer = (/** @type {number} */ time) => time + (wanted - Date.parse(`${this.local(time)}Z`)) / this.unit;
    return Number(closer(closer((wanted - this.origin) / this.unit)).toFixed(6));
  }

  /**
   * Round times, at least `least` apart.
   * @param {number} from @param {number} to @param {number} least @returns {[number, string][]}
   */
  ticks(from, to, least) {
    const power = 10 ** Math.floor(Math.log10(least));
    const round = [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least) ?? least;
    const byClock = [1, 5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080].map(
      (minutes) => (minutes * 6e4) / this.unit,
    );
    const step = (this.clock && byClock.find((step) => step >= least)) || round;
    const [hours = 0, minutes = 0] = this.clock ? this.dayAndHour(from)[1].split(":").map(Number) : [];
    const anchor = this.clock
      ? (Math.floor((this.origin + from * this.unit) / 6e4) * 6e4 - (hours * 60 + minutes) * 6e4 - this.origin) /
        this.unit
      : 0;
    /** @type {[number, string][]} */
    const ticks = [];
    for (let count = Math.ceil((from - anchor) / step); anchor + count * step <= to; count++) {
      let time = anchor + count * step;
      // Days are not all as long.
      if (this.clock && step * this.unit >= 864e5)
        time = this.fromLocal(`${this.local(time + 72e5 / this.unit).slice(0, 10)}T00:00`);
      const [day, hour] = this.clock ? this.dayAndHour(time) : ["", this.point(time)];
      ticks.push([time, this.clock && (hour === "00:00" || step * this.unit >= 864e5) ? day : hour]);
    }
    return ticks;
  }
}
