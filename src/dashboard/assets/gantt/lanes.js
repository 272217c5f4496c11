// Deals a plan's bars out to lanes, so that none hides another.

import { described, unitName } from "../format.js";

/** Paul Tol's light scheme: distinct for colour-blind readers, and pale enough for dark labels. */
const COLOURS = ["#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF", "#44BB99", "#BBCC33"];
const [LATE, ON_TIME, NEUTRAL] = ["#EE8866", "#8fd0bb", "#cfd5dd"];
const MOST_EMPTY_LANES = 12;

/**
 * `share` is its place among the members of its batch, and their number; `during` is the phase that its lane shows, from
 * `from` to `to`. `reach` is the latest `to` of its lane so far. `details` can follow its label, the longest first.
 * @typedef {{row: Row, owner: Job, label: string, details: string[], colour: string, state: WorkState, isMatch: boolean, lane: number,
 *   share: [number, number], during: During, from: number, to: number, reach: number}} Bar
 * @typedef {{label: string, kind: "machines" | "resources" | "jobs", id: string, closed: number[][],
 *   down: [number, number][], bars: Bar[]}} Lane
 * @typedef {{rows: string, colour: string, only: string, sought: string}} Look
 * @typedef {import("../schedule.js").Schedule} Schedule
 */

/** @param {Row | undefined} a @param {Row} b */
function inOneBatch(a, b) {
  return b.batch !== undefined && a?.batch === b.batch && a.machine === b.machine;
}

/** Work without a unit takes the first track that is free. @param {Bar[][]} tracks @param {Row} row */
function freeTrack(tracks, row) {
  const free = tracks.findIndex(
    (bars) => (bars.at(-1)?.row.end ?? 0) <= row.start || inOneBatch(bars.at(-1)?.row, row),
  );
  return free < 0 ? tracks.length : free;
}

/** The same for a name in every version of a plan. @param {string} name */
function colourOf(name) {
  return COLOURS[
    [...name].reduce((sum, letter) => (31 * sum + (letter.codePointAt(0) ?? 0)) % 7_000_021, 0) % COLOURS.length
  ];
}

/** @param {Row} row */
function detailsOf({ lot, route }) {
  const ofLot = lot === undefined ? [] : [`, lot ${lot + 1}`, `/${lot + 1}`];
  return route === undefined ? ofLot : [`${ofLot[0] ?? ""} (${route})`, ...(ofLot.length > 0 ? ofLot : [""])];
}

/** @param {Schedule} schedule @param {Look} look @param {Row} row @param {Job} owner */
function appearance(schedule, look, row, owner) {
  const [family, state, sought] = [schedule.family(row), schedule.state(row), look.sought.toLowerCase()];
  const texts = () => [
    row.job,
    row.machine,
    family,
    row.route ?? "",
    ...described(owner.metadata),
    ...described(row.metadata),
  ];
  const isChosen = look.only === "late" ? owner.tardiness > 0 : !look.only || look.only === state;
  const byLateness = owner.tardiness > 0 ? LATE : owner.due === undefined ? NEUTRAL : ON_TIME;
  const name = { family, route: row.route ?? "" }[look.colour] ?? row.job;
  return {
    state,
    details: detailsOf(row),
    colour: look.colour === "lateness" ? byLateness : name ? colourOf(name) : NEUTRAL,
    isMatch: isChosen && (!sought || texts().some((text) => text.toLowerCase().includes(sought))),
  };
}

/** @param {Schedule} schedule @param {Look} look @returns {Lane[]} */
export function lanesOf(schedule, look) {
  const { solution } = schedule;
  /** @param {{id: string}[]} owners */
  const tracksOf = (owners) => new Map(owners.map(({ id }) => [id, /** @type {Bar[][]} */ ([])]));
  const byUrgency = solution.jobs.toSorted((a, b) => b.tardiness - a.tardiness || a.completion - b.completion);
  const all = {
    machines: tracksOf(solution.machines),
    resources: tracksOf(solution.resources ?? []),
    jobs: tracksOf(byUrgency),
  };
  for (const row of solution.operations.toSorted((a, b) => a.start - b.start)) {
    const owner = schedule.jobs.get(row.job);
    if (!owner || row.end <= row.start) continue;
    const shown = appearance(schedule, look, row, owner);
    /** @param {Bar[][]} tracks @param {number | undefined} track @param {During} during @param {string} label */
    const put = (tracks = [], track, during, label) => {
      const from = during === "work" ? row.start : (row.setup_start ?? row.start);
      const to = during === "setup" ? (row.setup_end ?? row.start) : row.end;
      (tracks[track ?? freeTrack(tracks, row)] ??= []).push({
        row,
        owner,
        label,
        ...shown,
        lane: 0,
        share: [0, 1],
        during,
        from,
        to,
        reach: to,
      });
    };
    if (look.rows === "orders") put(all.jobs.get(row.job), undefined, "work", row.machine);
    else put(all.machines.get(row.machine), row.unit, "both", row.job);
    for (const held of look.rows === "orders" ? [] : (row.resources ?? []))
      put(all.resources.get(held.id), held.unit, held.during, row.job);
  }
  /** @type {Lane[]} */
  const lanes = [];
  /** @type {[Lane["kind"], Partial<Load & Job>[]][]} */
  const kinds =
    look.rows === "orders"
      ? [["jobs", byUrgency]]
      : [
          ["machines", solution.machines],
          ["resources", solution.resources ?? []],
        ];
  for (const [kind, owners] of kinds) {
    for (const { id = "", closed = [], capacity, route } of owners) {
      const [tracks, downtime] = [all[kind].get(id) ?? [], kind === "jobs" ? [] : schedule.downtime(kind, id)];
      // An absence takes the last of a crew, whose lane must then show even without work.
      const isShort = capacity && capacity <= MOST_EMPTY_LANES && downtime.some(({ amount }) => amount);
      for (let track = 0; track < Math.max(tracks.length, isShort ? capacity : 1); track++) {
        const bars = tracks[track] ?? [];
        if ((look.only || look.sought) && !bars.some((bar) => bar.isMatch)) continue;
        arrange(bars, lanes.length);
        const own = downtime.filter(({ amount = Infinity }) => track >= (capacity ?? 1) - amount);
        const label = capacity ? unitName(id, track) : route === undefined ? id : `${id} (${route})`;
        lanes.push({ label, kind, id, closed, down: own.map(({ start, end }) => [start, end]), bars });
      }
    }
  }
  return lanes;
}

/** @param {Bar[]} bars @param {number} lane */
function arrange(bars, lane) {
  bars.sort((a, b) => a.from - b.from);
  bars.forEach((bar, at) => {
    [bar.lane, bar.reach] = [lane, Math.max(bar.to, bars[at - 1]?.reach ?? 0)];
    if (inOneBatch(bars[at - 1]?.row, bar.row)) bar.share[0] = bars[at - 1].share[0] + 1;
  });
  for (let at = bars.length - 1; at >= 0; at--)
    bars[at].share[1] = bars[at + 1]?.share[0] ? bars[at + 1].share[1] : bars[at].share[0] + 1;
}

/** Those that touch a stretch of time. @param {Lane | undefined} lane @param {number} from @param {number} to */
export function barsWithin(lane, from, to) {
  const bars = lane?.bars ?? [];
  /** @param {(bar: Bar) => boolean} isBefore */
  const border = (isBefore) => {
    let [low, high] = [0, bars.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      [low, high] = isBefore(bars[middle]) ? [middle + 1, high] : [low, middle];
    }
    return low;
  };
  return bars
    .slice(
      border((bar) => bar.reach < from),
      border((bar) => bar.from <= to),
    )
    .filter((bar) => bar.to >= from);
}
