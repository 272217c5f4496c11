// What one machine or person has to do.

/**
 * @typedef {["machines" | "resources", string]} Owner
 * @typedef {{row: Row, from: number, to: number, during: During}} Duty
 */

/** In the order of time, with the work that is done. @param {Solution} solution @param {Owner} owner @returns {Duty[]} */
export function dutiesOf({ operations }, [kind, id]) {
  const duties = operations.flatMap((row) => {
    /** @type {During | false | undefined} */
    const during =
      kind === "machines" ? row.machine === id && "both" : row.resources?.find((it) => it.id === id)?.during;
    const from = during === "work" ? row.start : (row.setup_start ?? row.start);
    const to = during === "setup" ? (row.setup_end ?? row.start) : row.end;
    return during ? [{ row, from, to, during }] : [];
  });
  return duties.sort((a, b) => a.from - b.from);
}
