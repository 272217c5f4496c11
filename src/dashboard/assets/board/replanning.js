// Makes the next version of a plan, and goes to it.

import { post } from "../api.js";

/** A move by hand is answered at once; news from the floor get a whole search, unless that stops finding anything. */
const [QUICK, THOROUGH] = [
  { seconds: 2, unimproved_seconds: 0.7 },
  { seconds: 10, unimproved_seconds: 3 },
];

export class Replanner {
  /** @param {() => import("../plan.js").Plan} plan @param {() => Run[]} versions Newest first. */
  constructor(plan, versions) {
    this.plan = plan;
    this.versions = versions;
  }

  /** What the plan was made for. Counting changes was only a way to choose among repairs. */
  #aims() {
    const { objectives } = this.plan().result;
    if (!objectives.includes("plan_changes")) return { objectives };
    const earlier = this.versions().find(
      (run) => run.id < this.plan().run.id && !run.objectives.includes("plan_changes"),
    );
    const own = earlier?.objectives ?? objectives.filter((name) => name !== "plan_changes");
    return { objectives: own.length > 0 ? own : ["makespan"], tradeoff: "lexicographic" };
  }

  /** @param {string} note @param {object} request */
  async #send(note, request) {
    const { run, solution } = this.plan();
    const body = { note: note.slice(0, 300), solution: solution.index, ...this.#aims(), ...request };
    location.hash = `#/runs/${(await post(`/v1/runs/${run.id}/replans`, JSON.stringify(body))).id}`;
    return true;
  }

  /** What was frozen stays so. @param {string} note @param {object} event */
  adjust(note, event) {
    return this.#send(note, { events: [event], stop: QUICK, freeze: this.plan().result.settings.freeze });
  }

  /** @param {string} note @param {object} news @param {boolean} [wantsRepairs] */
  report(note, news, wantsRepairs = false) {
    const seconds = Math.max(THOROUGH.seconds, this.plan().result.settings.stop?.seconds ?? 0);
    const front = { objectives: [this.#aims().objectives[0], "plan_changes"], tradeoff: "pareto" };
    return this.#send(note, { ...news, stop: { ...THOROUGH, seconds }, ...(wantsRepairs && front) });
  }

  /** Makes the shown point of a front the plan. */
  keep() {
    const { solution, result } = this.plan();
    const objectives = ["plan_changes", this.#aims().objectives[0]];
    const note = `Kept schedule ${solution.index + 1} of ${result.front.length}`;
    return this.#send(note, {
      objectives,
      tradeoff: "lexicographic",
      stop: { iterations: 1 },
      freeze: result.settings.freeze,
    });
  }
}
