// All that the board does to a plan. It sends events, never a whole schedule, so it cannot overwrite what others report.

import { get, isRefusal, post, remove } from "../api.js";
import { reporter } from "./reporter.js";
import { cancelAndDelete, ended } from "./runs.js";
import { redoOf } from "./standing.js";

/**
 * @typedef {{note: string, events?: object[], now?: number, progress?: string, freeze?: number,
 *   change_cost?: number}} Report
 * @typedef {{schedule: () => import("../schedule.js").Schedule, standing: () => import("./standing.js").Standing,
 *   changed: () => void, followPlan: () => void}} Page
 */

/** A move by hand is answered at once; news from the floor get a whole search, unless that stops finding anything. */
const QUICK = { seconds: 2, unimproved_seconds: 0.7 };
const THOROUGH = { seconds: 10, unimproved_seconds: 3 };
const LONGEST_NOTE = 300;

/** The runs that this tab has made, and the one that it has last brought back or published. */
const madeHere = new Set();
let chosenHere = "";

/** The warning about a released pin gives the cause in brackets, behind the order's name. @param {string} warning */
function causeIn(warning) {
  const cause = /" \((.*)\)/s.exec(warning)?.[1];
  return cause ? `${cause}.` : warning;
}

export class Editor {
  /** While a request is under way, the plan is not yet what this tab has made of it. */
  isBusy = false;
  #page;

  /** @param {Page} page */
  constructor(page) {
    this.#page = page;
  }

  get schedule() {
    return this.#page.schedule();
  }

  get standing() {
    return this.#page.standing();
  }

  get isWhatIf() {
    return this.standing.kind === "what_if";
  }

  /** An older version is only looked at. */
  get mayEdit() {
    return this.standing.kind !== "older" && this.schedule.result.final;
  }

  /** Whether it is no surprise that this run is in force. @param {string} id */
  expects(id) {
    return madeHere.has(id) || id === chosenHere;
  }

  /** @template T @param {() => Promise<T>} work */
  async #busy(work) {
    this.isBusy = true;
    this.#page.changed();
    try {
      return await work();
    } finally {
      this.isBusy = false;
      this.#page.changed();
    }
  }

  /** The plan's path. A result that is not in force is put in force first, since only a plan has versions. */
  async #plan() {
    const { run, solution } = this.schedule;
    if (this.standing.kind === "not_in_force") {
      const request = { run_id: run.id, solution: solution.index, name: this.standing.name, by: reporter() };
      await post("/v1/plans", request).catch((error) => isRefusal(error, 409) || Promise.reject(error));
      madeHere.add(run.id);
      this.#page.followPlan();
    }
    return `/v1/plans/${run.plan_id}`;
  }

  /** @param {string} path @param {Report} report @param {object} more @returns {Promise<Run>} */
  async #send(path, report, more) {
    const run = await post(path, { ...report, note: [...report.note].slice(0, LONGEST_NOTE).join(""), ...more });
    madeHere.add(run.id);
    return run;
  }

  /** On a what-if, it builds on that one. @param {Report} report @param {object} settings */
  async #draft(report, settings) {
    if (!this.isWhatIf) return this.#send(`${await this.#plan()}/drafts`, report, { by: reporter(), ...settings });
    const { run, solution, result } = this.schedule;
    const freeze = report.freeze ?? result.settings.freeze;
    return this.#send(`/v1/runs/${run.id}/replans`, report, { solution: solution.index, freeze, ...settings });
  }

  /** They are temporary, so that the reports of the MES keep the plan's own. @param {boolean} [wantsRepairs] */
  #thorough(wantsRepairs) {
    const { settings, objectives } = this.schedule.result;
    const stop = { ...THOROUGH, seconds: Math.max(THOROUGH.seconds, settings.stop?.seconds ?? 0) };
    const aim = objectives.find((objective) => objective !== "plan_changes") ?? "makespan";
    const front = wantsRepairs && { objectives: [aim, "plan_changes"], tradeoff: "pareto" };
    return { stop, ...front, temporary_settings: true };
  }

  /** @param {() => Promise<Run>} make */
  async #openDraft(make) {
    location.hash = `#/runs/${(await this.#busy(make)).id}`;
    return true;
  }

  putInForce() {
    return this.#busy(() => this.#plan());
  }

  /** Reports facts, or on a what-if adds to it. @param {Report} report @param {boolean} [wantsRepairs] */
  async report(report, wantsRepairs) {
    if (this.isWhatIf) return this.tryOut(report, wantsRepairs);
    const more = { by: reporter(), ...this.#thorough(wantsRepairs) };
    await this.#busy(async () => this.#send(`${await this.#plan()}/events`, report, more));
    return true;
  }

  /** Makes a what-if, and goes to it. @param {Report} report @param {boolean} [wantsRepairs] */
  tryOut(report, wantsRepairs) {
    return this.#openDraft(() => this.#draft(report, this.#thorough(wantsRepairs)));
  }

  /** Only without settings does the service repeat the search that found the remedy. @param {Remedy} remedy @param {string} note */
  tryRemedy({ events }, note) {
    return this.#openDraft(() => this.#draft({ note, events }, {}));
  }

  /** @param {object} update The request, with its instance. @returns {Promise<Preview>} */
  previewExport(update) {
    return this.#busy(async () => post(`${await this.#plan()}/updates?preview=true`, update));
  }

  /** @param {Report & {instance_id: string}} update @param {boolean} asWhatIf */
  async takeInExport(update, asWhatIf) {
    const more = { by: reporter(), draft: asWhatIf, ...this.#thorough() };
    const send = async () => this.#send(`${await this.#plan()}/updates`, update, more);
    await (asWhatIf ? this.#openDraft(send) : this.#busy(send));
    return true;
  }

  /**
   * Pins or unpins. It is tried as a draft first, so that a move that cannot be made leaves no version behind.
   * @param {string} note @param {{type: string, job: string}} event
   */
  adjust(note, event) {
    return this.#busy(async () => {
      const draft = await ended(
        await this.#draft({ note, events: [event] }, { stop: QUICK, temporary_settings: true }),
      );
      /** @type {Result | undefined} */
      const result = draft.status === "succeeded" ? await get(`/v1/runs/${draft.id}/result`) : undefined;
      const released = result?.warning_details.find((it) => it.code === "pin_released" && it.jobs.includes(event.job));
      if (!result || released) {
        await remove(`/v1/runs/${draft.id}`);
        throw new Error((released && causeIn(released.message)) ?? draft.error?.detail ?? "It was cancelled.");
      }
      if (this.isWhatIf) location.hash = `#/runs/${draft.id}`;
      else madeHere.add((await this.#publish(draft.id)).id);
    });
  }

  /** @param {string} id @param {number} [solution] @returns {Promise<Run>} */
  async #publish(id, solution) {
    const run = await post(`/v1/plans/${this.schedule.run.plan_id}/publish`, { run_id: id, solution });
    chosenHere = run.id;
    return run;
  }

  /** Puts the shown what-if in force, or another point of the front of the version in force. @param {number} [index] */
  async publish(index = this.schedule.solution.index) {
    const { run } = this.schedule;
    await this.#busy(() => this.#publish(run.id, index));
    location.hash = `#/plans/${run.plan_id}`;
  }

  /** Deletes a what-if, with those that it builds on and no other needs. @param {string} planId */
  async discard(planId) {
    const { drafts, plan } = this.standing;
    await this.#busy(async () => {
      for (const [at, { run_id }] of drafts.entries()) {
        const isNeeded = plan?.drafts.some((it) => it.parent_id === run_id && it.run_id !== drafts[at - 1]?.run_id);
        if (at > 0 && isNeeded) break;
        await cancelAndDelete(run_id);
      }
      location.replace(`#/plans/${planId}`);
    });
  }

  /** Deletes a result that is not in force. @param {string} id */
  delete(id) {
    return this.#busy(async () => {
      await cancelAndDelete(id);
      location.replace("#/");
    });
  }

  /** @param {string} planId */
  takeOutOfForce(planId) {
    return this.#busy(async () => {
      await remove(`/v1/plans/${planId}`);
      location.replace("#/");
    });
  }

  /** Whether the shown version holds nobody else's report. */
  isOwnVersion() {
    const { entry } = this.standing;
    return (entry?.by ?? undefined) === reporter() && (reporter() !== undefined || madeHere.has(entry?.run_id));
  }

  /** It names the version that is shown, so the service refuses if another has come in since. */
  undo() {
    const { run } = this.schedule;
    return this.#busy(async () => (chosenHere = (await post(`/v1/plans/${run.plan_id}/undo`, { run_id: run.id })).id));
  }

  async redo() {
    const undone = this.standing.plan && redoOf(this.standing.plan);
    if (undone) await this.#busy(() => this.#publish(undone.run_id));
  }
}
