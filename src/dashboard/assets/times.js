// A schedule's times: plain numbers or, with a clock, the shop's own wall clock wherever the reader sits.

import { length, UNIT_MILLISECONDS } from "./format.js";

const MINUTE = UNIT_MILLISECONDS.minutes;
const DAY = UNIT_MILLISECONDS.days;
const WEEK = 7 * DAY;
const A_MONDAY = Date.UTC(2001, 0, 1);
const TICK_MINUTES = [1, 5, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320];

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
    return isDay ? this.dayAndHour(time - MINUTE / this.unit)[0] : this.point(time);
  }

  /** @param {number} span */
  length(span) {
    return length(span, this.clock?.unit);
  }

  /** So many hours, in the plan's unit. @param {number} count */
  hours(count) {
    return (count * UNIT_MILLISECONDS.hours) / this.unit;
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

  /** The present minute by the reader's device. It is not a number without a clock. */
  present() {
    return this.read(new Date(Date.now() - (Date.now() % MINUTE)).toISOString());
  }

  /** A time of day, so many days after the day of `time`. @param {number} time @param {number} days @param {string} [hour] */
  daysAfter(time, days, hour = "00:00") {
    const day = new Date(Date.parse(this.local(time).slice(0, 10)) + days * DAY);
    return this.fromLocal(`${day.toISOString().slice(0, 10)}T${hour}`);
  }

  /** From 0 for Sunday. @param {number} time */
  weekday(time) {
    return new Date(this.local(time).slice(0, 10)).getUTCDay();
  }

  /**
   * Round times with their labels, at least `least` apart.
   * @param {number} from @param {number} to @param {number} least @returns {[number, string][]}
   */
  ticks(from, to, least) {
    const first = this.clock ? Date.parse(`${this.local(from)}Z`) : NaN;
    if (!Number.isNaN(first)) return this.#wallClockTicks(first, from, to, least);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least) ?? least;
    /** @type {[number, string][]} */
    const ticks = [];
    for (let count = Math.ceil(from / step); count * step <= to; count++)
      ticks.push([count * step, this.point(count * step)]);
    return ticks;
  }

  /**
   * They step along the wall clock, so midnight is among them also after the clocks have changed.
   * @param {number} first The wall clock at `from`, read as UTC.
   * @param {number} from @param {number} to @param {number} least @returns {[number, string][]}
   */
  #wallClockTicks(first, from, to, least) {
    const step =
      TICK_MINUTES.map((minutes) => minutes * MINUTE).find((step) => step >= least * this.unit) ??
      Math.ceil((least * this.unit) / WEEK) * WEEK;
    /** @type {[number, string][]} */
    const ticks = [];
    for (let wall = A_MONDAY + Math.ceil((first - A_MONDAY) / step) * step; ; wall += step) {
      const text = new Date(wall).toISOString().slice(0, 16);
      const time = this.fromLocal(text);
      if (!(time <= to)) return ticks;
      const isMidnight = text.endsWith("00:00");
      const [day, hour] = this.dayAndHour(isMidnight ? time + DAY / 2 / this.unit : time);
      if (time >= from && (isMidnight || text.endsWith(hour))) ticks.push([time, isMidnight ? day : hour]);
    }
  }
}
