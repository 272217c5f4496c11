// A solution with what its instance and its settings say of it.

import { Times } from "./times.js";

/** @param {{job: string, operation: number, lot?: number}} row */
export function keyOf(row) {
  return `${row.operation} ${row.lot ?? 0} ${row.job}`;
}

/** How an event names the operation of a row. An id outlasts a change of the routing. @param {Row} row */
export function nameOf({ job, operation, operation_id, lot, route }) {
  return { job, lot, route, ...(operation_id === undefined ? { operation } : { operation_id }) };
}

export class Schedule {
  /**
   * @param {Run} run @param {Result} result @param {Solution} solution @param {Instance} instance
   * @param {Row[]} [earlier] The rows of the schedule that a freeze refers to, if that is another.
   */
  constructor(run, result, solution, instance, earlier) {
    this.run = run;
    this.result = result;
    this.solution = solution;
    this.instance = instance;
    this.earlier = earlier;
    this.times = new Times(solution.clock);
    this.now = solution.now ?? 0;
    this.jobs = new Map(solution.jobs.map((job) => [job.id, job]));
    this.orders = new Map(instance.jobs.map((order) => [String(order.id), order]));
    this.frozenUntil = this.now + this.times.readLength(result.settings.freeze ?? 0);
    const freezable = result.settings.freeze ? (earlier ?? solution.operations) : [];
    this.frozen = new Set(freezable.filter((row) => row.start < this.frozenUntil).map(keyOf));
    /** In the order of time. @type {Map<string, Row[]>} */
    this.rowsByJob = new Map(solution.jobs.map((job) => [job.id, []]));
    for (const row of solution.operations.toSorted((a, b) => a.start - b.start)) this.rowsByJob.get(row.job)?.push(row);
    /** By the name of a machine or a group. @type {Map<string, string[]>} */
    this.members = new Map(solution.machines.map(({ id }) => [id, [id]]));
    for (const { id, groups } of instance.machines ?? [])
      for (const group of (groups ?? []).map(String))
        this.members.set(group, [...(this.members.get(group) ?? []), String(id)]);
  }

  /** @param {string} question Such as `load?per=day`. */
  path(question) {
    return `/v1/runs/${this.run.id}/${question}${question.includes("?") ? "&" : "?"}solution=${this.solution.index}`;
  }

  /** In the order of time. @param {string | undefined} job */
  rowsOf(job) {
    return this.rowsByJob.get(job ?? "") ?? [];
  }

  /** Whether an order was finished by `now`, and is no longer in this schedule. @param {{id: string, completion: number}} job */
  hasLeft({ id, completion }) {
    return completion <= this.now && !this.jobs.has(id);
  }

  /** The true time while that lies within the schedule, and else the schedule's own `now`. */
  likelyNow() {
    const present = this.times.present();
    return present > this.now && this.solution.jobs.some((job) => job.completion > present) ? present : this.now;
  }

  /** The alternative that the row takes, if its step has several. @param {Row} row */
  alternative(row) {
    const alternatives = this.step(row)?.alternatives ?? [];
    const fits = (/** @type {{machine: Name}} */ { machine }) =>
      this.members.get(String(machine))?.includes(row.machine);
    return alternatives[row.alternative ?? alternatives.findIndex(fits)];
  }

  /** @param {Row} row */
  step(row) {
    const order = this.orders.get(row.job);
    return (order?.routes?.find(({ id }) => String(id) === row.route) ?? order)?.operations?.[row.operation];
  }

  /** @param {Row} row @returns {WorkState} */
  state(row) {
    const step = this.step(row);
    const isOwn = (/** @type {{lot?: number | null}} */ { lot }) => (lot ?? 0) === (row.lot ?? 0);
    const fixed = step?.fixed && isOwn(step.fixed) ? step.fixed : step?.lots?.find(isOwn)?.fixed;
    if (this.now > 0 && row.end <= this.now) return "done";
    if (row.start < this.now || fixed?.running || fixed?.remaining != null) return "running";
    return fixed ? "pinned" : this.frozen.has(keyOf(row)) ? "frozen" : "planned";
  }

  /** @param {Row} row */
  family(row) {
    return String(this.step(row)?.family ?? this.orders.get(row.job)?.family ?? "");
  }

  /** Those that can do it. @param {Row} row */
  machinesFor(row) {
    const step = this.step(row);
    const named = (step?.alternatives ?? [step]).flatMap((way) => this.members.get(String(way?.machine)) ?? []);
    return [...new Set(named)];
  }

  /** @param {Row} row */
  isMovable(row) {
    return this.result.final && !this.solution.preemptions && !["done", "running"].includes(this.state(row));
  }

  /** @param {"machines" | "resources"} kind @param {string} id */
  downtime(kind, id) {
    const spans = this.instance[kind]?.find((owner) => String(owner.id) === id)?.downtime ?? [];
    return spans.map(({ start, end, amount }) => ({
      start: this.times.read(start),
      end: this.times.read(end),
      amount,
    }));
  }

  /** The downtime that covers a moment, if any. @param {"machines" | "resources"} kind @param {string} id @param {number} time */
  downtimeAt(kind, id, time) {
    return this.downtime(kind, id).find(({ start, end }) => start <= time && time < end);
  }

  /** The first moment from `time` on at which the machine can begin work. @param {string} machine @param {number} time */
  opening(machine, time) {
    const [from, closed] = [Math.max(time, this.now), this.solution.machines.find(({ id }) => id === machine)?.closed];
    return closed?.find(([start, end]) => start <= from && from < end)?.[1] ?? from;
  }
}
