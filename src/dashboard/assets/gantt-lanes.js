// Deals a schedule's bars out to lanes, so that none hides another.

/** Paul Tol's light scheme: distinct for colour-blind readers, and pale enough for dark labels. */
const COLOURS = ["#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF", "#44BB99", "#BBCC33"];

/**
 * `share` is its place among the members of its batch, and their number; `during` is the phase that its lane shows.
 * @typedef {Row & {lane: number, colour: string, owner: Job, isLast: boolean, share: [number, number], during: During}} Bar
 * @typedef {{label: string, closed: [number, number][], bars: Bar[]}} Lane
 */

/** @param {Row | undefined} a @param {Row} b */
function inOneBatch(a, b) {
  return b.batch !== undefined && a?.batch === b.batch && a.machine === b.machine;
}

/** Work on an unlimited machine has no unit, and takes the first track that is free. @param {Bar[][]} tracks @param {Row} row */
function freeTrack(tracks, row) {
  const free = tracks.findIndex((bars) => (bars.at(-1)?.end ?? 0) <= row.start || inOneBatch(bars.at(-1), row));
  return free < 0 ? tracks.length : free;
}

/** One per machine, or per unit of it in use, and then one per unit of a resource in use. @param {Solution} solution */
export function lanesOf(solution) {
  const jobs = new Map(solution.jobs.map((job, at) => [job.id, { owner: job, colour: COLOURS[at % COLOURS.length] }]));
  const [machines, resources] = [solution.machines, solution.resources ?? []].map(
    (all) => new Map(all.map((load) => [load.id, { load, tracks: /** @type {Bar[][]} */ ([]) }])),
  );
  for (const row of solution.operations.toSorted((a, b) => a.start - b.start)) {
    const [job, own] = [jobs.get(row.job), machines.get(row.machine)?.tracks];
    if (!job || !own || row.end <= row.start) continue;
    /** @param {Bar[][]} tracks @param {number} track @param {During} during */
    const put = (tracks, track, during) =>
      (tracks[track] ??= []).push({
        ...row,
        ...job,
        lane: 0,
        isLast: tracks === own && row.end === job.owner.completion,
        share: [0, 1],
        during,
      });
    put(own, row.unit ?? freeTrack(own, row), "both");
    for (const held of row.resources ?? []) put(resources.get(held.id)?.tracks ?? [], held.unit, held.during);
  }
  /** @type {Lane[]} */
  const lanes = [];
  for (const { load, tracks } of [...machines.values(), ...resources.values()]) {
    (tracks.length > 0 ? tracks : [[]]).forEach((bars, track) => {
      bars.forEach((bar, at) => {
        bar.lane = lanes.length;
        if (inOneBatch(bars[at - 1], bar)) bar.share[0] = bars[at - 1].share[0] + 1;
      });
      for (let at = bars.length - 1; at >= 0; at--)
        bars[at].share[1] = bars[at + 1]?.share[0] ? bars[at + 1].share[1] : bars[at].share[0] + 1;
      lanes.push({ label: load.capacity ? `${load.id} #${track}` : load.id, closed: load.closed, bars });
    });
  }
  return lanes;
}

/** From when to when a bar takes its lane. @param {Bar} bar @returns {[number, number]} */
export function spanOf(bar) {
  const from = bar.during === "work" ? bar.start : (bar.setup_start ?? bar.start);
  return [from, bar.during === "setup" ? (bar.setup_end ?? bar.start) : bar.end];
}
