// Numbers, names and times, as a planner reads them.

export const UNIT_MILLISECONDS = { seconds: 1e3, minutes: 6e4, hours: 36e5, days: 864e5 };

/** @param {number} value */
export function number(value) {
  return value.toLocaleString(undefined, {
    maximumFractionDigits: Math.abs(value) >= 1000 ? 0 : Math.abs(value) >= 10 ? 1 : 3,
  });
}

/** `total_tardiness` as "Total tardiness". @param {string} name */
export function title(name) {
  if (name === "earliness_tardiness") return "Earliness and tardiness";
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/** @param {number} count @param {string} noun */
export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {Metadata | undefined} metadata */
export function described(metadata) {
  return Object.entries(metadata ?? {}).map(([key, value]) => `${key}: ${value}`);
}

/** @param {Outline} instance */
export function size(instance) {
  return `${title(instance.shop)} shop, ${counted(instance.jobs, "job")}, ${counted(instance.machines, "machine")}`;
}

/** @param {Run} run */
export function runName(run) {
  return run.label || run.instance.name || `Run ${run.id.slice(-8)}`;
}

/** @param {string} stamp */
export function moment(stamp) {
  return new Date(stamp).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** A schedule's times: plain numbers or, with a clock, the shop's own wall clock wherever the reader sits. */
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
    const minutes = Math.round((span * this.unit) / 6e4);
    if (!this.clock || minutes === 0) return `${number(span)} ${this.clock?.unit ?? ""}`.trim();
    /** @type {[number, string][]} */
    const parts = [
      [Math.floor(minutes / 1440), "d"],
      [Math.floor(minutes / 60) % 24, "h"],
      [minutes % 60, "min"],
    ];
    return parts
      .filter(([count]) => count > 0)
      .map((part) => part.join(" "))
      .join(" ");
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
      const time = anchor + count * step;
      const [day, hour] = this.clock ? this.dayAndHour(time) : ["", this.point(time)];
      ticks.push([time, this.clock && (hour === "00:00" || step * this.unit >= 864e5) ? day : hour]);
    }
    return ticks;
  }
}
