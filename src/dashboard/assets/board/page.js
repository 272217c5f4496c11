// The page of a plan, which follows what is in force, or of one run. It keeps the board up to date in place.

import { failure, get, getUnless, poll } from "../api.js";
import { element, fill } from "../dom.js";
import { Editor } from "../plans/editor.js";
import { loadSchedule, loadShown } from "../plans/loading.js";
import { isActive } from "../plans/runs.js";
import { planPath, standingAlone, standingIn } from "../plans/standing.js";
import { openFreshExport } from "../reports/fresh-export.js";
import { acceptDrops } from "../upload/drop.js";
import { Board } from "./board.js";
import { heading } from "./heading.js";
import { addressOfLatest, newsOf, remarksOn } from "./remarks.js";

/** @typedef {import("../plans/standing.js").Standing} Standing */

/** How often the service is asked while something is being planned, and while nothing is. */
const [BUSY_MILLISECONDS, QUIET_MILLISECONDS] = [300, 1500];
/** A result that still improves is fetched at most so often, and for at most a tenth of the time. */
const RESULT_MILLISECONDS = 1000;

export class BoardPage {
  #top = element("div", { class: "stack" });
  #errors = element("div", { class: "stack" });
  #news = element("div", { class: "stack" });
  #remarks = element("div", { class: "stack" });
  #body = element("div", { class: "stack" });
  /** @type {{run: Run, standing: Standing, result?: Result} | undefined} */
  #state;
  /** @type {Board | undefined} */
  #board;
  /** What the board and the remarks were last drawn for. */
  #drawn = { board: "", remarks: "" };
  #nextLook = 0;
  #nextResult = 0;
  /** Counts the editor's requests, since an answer that was asked for before one of them is out of date. */
  #edits = 0;
  #address;
  #left;
  #editor;
  #heading;

  /** @param {HTMLElement} page @param {{plan?: string, run?: string}} address @param {AbortSignal} left */
  constructor(page, address, left) {
    this.#address = address;
    this.#left = left;
    this.#editor = new Editor({
      schedule: () => /** @type {Board} */ (this.#board).shown.schedule,
      standing: () => /** @type {Standing} */ (this.#state?.standing),
      changed: () => this.#edited(),
      followPlan: () => this.#follow(this.#state?.run.plan_id),
    });
    this.#heading = heading(this.#editor, this.#attempt, () => this.#board?.selectedJob);
    const connection = element("div", { class: "stack" });
    fill(page, this.#top, connection, this.#errors, this.#news, this.#remarks, this.#body);
    acceptDrops(page, (files) => this.#takeExport(files), left);
    poll(left, connection, BUSY_MILLISECONDS, async () => {
      if (performance.now() >= this.#nextLook && !this.#editor.isBusy) await this.#look();
      return true;
    });
  }

  /** @type {import("./heading.js").Attempt} */
  #attempt = (title, work) =>
    work.catch((error) => {
      fill(this.#errors, failure(title, error, this.#board?.shown.schedule.times));
      this.#errors.scrollIntoView({ block: "nearest" });
    });

  /** @param {File[]} files */
  #takeExport(files) {
    if (this.#board && this.#editor.mayEdit && !this.#editor.isWhatIf) openFreshExport(this.#editor, files);
    else this.#attempt("The export was not read", Promise.reject(new Error("Drop it on the plan in force.")));
  }

  #edited() {
    this.#edits++;
    this.#nextLook = 0;
    if (this.#editor.isBusy) fill(this.#errors);
    this.#updateHeading();
  }

  /** The page stays as it is, with any open dialog. @param {string | undefined} plan */
  #follow(plan) {
    this.#address = { plan };
    if (!this.#left.aborted) history.replaceState(null, "", `#/plans/${plan}`);
  }

  /** @returns {Promise<[Run, Standing]>} */
  async #readStanding() {
    const known = this.#state?.run;
    /** @param {string} id @returns {Promise<Run>} */
    const readRun = async (id) => (known?.id === id && !isActive(known) ? known : get(`/v1/runs/${id}`));
    if (this.#address.plan) {
      /** @type {Plan} */
      const plan = await get(planPath(this.#address.plan));
      const run = await readRun(plan.current);
      return [run, standingIn(run, plan)];
    }
    const run = await readRun(this.#address.run ?? "");
    /** @type {Plan | undefined} */
    const plan = await getUnless(planPath(run.plan_id), 404);
    if (!plan) return [run, await standingAlone(run)];
    if (![plan.current, ...plan.pending].includes(run.id)) return [run, standingIn(run, plan)];
    this.#follow(plan.id);
    return this.#readStanding();
  }

  /** @param {Run} run @returns {Promise<Result | undefined>} */
  async #readResult(run) {
    const known = this.#state?.run.id === run.id ? this.#state.result : undefined;
    const began = performance.now();
    if (isActive(run) ? !run.progress.best || began < this.#nextResult : known?.final) return known;
    const result = await getUnless(`/v1/runs/${run.id}/result`, 409);
    this.#nextResult = performance.now() + Math.max(RESULT_MILLISECONDS, 10 * (performance.now() - began));
    return result;
  }

  async #look() {
    const [edits, before] = [this.#edits, this.#state];
    const [run, standing] = await this.#readStanding();
    const result = await this.#readResult(run);
    const { kind, plan } = standing;
    const index = kind === "in_force" ? plan?.solution : result?.solution.index;
    const boardKey = [run.id, index, result?.final, result?.statistics.seconds, kind, plan?.current].join();
    const isNew = result && index !== undefined && boardKey !== this.#drawn.board;
    const shown =
      isNew && (await loadShown(await loadSchedule(run, result, index, this.#board?.shown.schedule), standing));
    if (this.#left.aborted || edits !== this.#edits) return;

    this.#state = { run, standing, result };
    const hasMoved = before && before.run.id !== run.id;
    const isOwn = this.#editor.expects(run.id);
    if (hasMoved) fill(this.#news, !isOwn && newsOf(before.standing, standing));
    if (shown) {
      this.#drawn.board = boardKey;
      this.#draw(shown, Boolean(hasMoved && isOwn));
    }
    const remarksKey = [run.id, run.status, result?.warnings.length, addressOfLatest(run, standing)].join();
    if (remarksKey !== this.#drawn.remarks) fill(this.#remarks, ...remarksOn(run, result, standing));
    this.#drawn.remarks = remarksKey;
    document.title = `${standing.name} · Shopwright`;
    this.#updateHeading();
    this.#nextLook = isActive(run) || plan?.pending.length ? 0 : performance.now() + QUIET_MILLISECONDS;
  }

  /** @param {import("../plans/loading.js").Shown} shown @param {boolean} isOwnChange */
  #draw(shown, isOwnChange) {
    if (!this.#board) {
      this.#board = new Board(shown, this.#editor, this.#attempt, this.#left);
      fill(this.#body, this.#board.view);
    }
    this.#board.show(shown, isOwnChange);
  }

  #updateHeading() {
    if (!this.#state) return;
    if (!this.#top.firstChild) fill(this.#top, this.#heading.view);
    this.#heading.update({ ...this.#state, mayEdit: Boolean(this.#board && this.#editor.mayEdit) });
  }
}
