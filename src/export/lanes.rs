//! Assigns a solution's bars to lanes, so that none hides another.

use std::collections::{BTreeMap, HashMap};

use crate::run::results::{MachineResult, Row, Solution};

pub struct Lane<'a> {
    pub label: String,
    pub owner: &'a MachineResult,
    pub bars: Vec<Bar<'a>>,
}

pub struct Bar<'a> {
    pub row: &'a Row,
    pub shows_setup: bool,
    pub shows_work: bool,
    /// Its place among the members of its batch, and their number.
    pub share: (usize, usize),
}

/// One lane per machine, or per unit of it that is in use, and then one per unit of a resource that is in use.
pub fn lanes(solution: &Solution) -> Vec<Lane<'_>> {
    let mut rows: Vec<&Row> = solution.operations.iter().filter(|row| row.end.0 > row.start.0).collect();
    rows.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    let mut bars: HashMap<(bool, &str), BTreeMap<u32, Vec<Bar>>> = HashMap::new();
    for row in rows {
        let bar = |shows_setup, shows_work| Bar { row, shows_setup, shows_work, share: (0, 1) };
        let tracks = bars.entry((false, &row.machine)).or_default();
        // Work on an unlimited machine has no unit, and takes the first track that is free.
        let is_free = |track: &u32| {
            let last = tracks.get(track).and_then(|bars| bars.last());
            last.is_none_or(|last| {
                last.row.end.0 <= row.start.0 || (row.batch.is_some() && last.row.batch == row.batch)
            })
        };
        let track = row.unit.or_else(|| (0..).find(is_free)).unwrap_or(0);
        tracks.entry(track).or_default().push(bar(true, true));
        for held in row.resources.iter().flatten() {
            let track = bars.entry((true, &held.id)).or_default().entry(held.unit).or_default();
            track.push(bar(held.during != "work", held.during != "setup"));
        }
    }
    let machines = solution.machines.iter().map(|machine| (false, machine));
    let mut lanes = Vec::new();
    for (is_resource, owner) in machines.chain(solution.resources.iter().flatten().map(|resource| (true, resource))) {
        let tracks =
            bars.remove(&(is_resource, owner.id.as_str())).unwrap_or_else(|| BTreeMap::from([(0, Vec::new())]));
        for (track, mut bars) in tracks {
            for batch in bars.chunk_by_mut(|a, b| {
                a.row.batch.is_some() && (a.row.batch, &a.row.machine) == (b.row.batch, &b.row.machine)
            }) {
                let count = batch.len();
                batch.iter_mut().enumerate().for_each(|(place, bar)| bar.share = (place, count));
            }
            let label = if owner.capacity.is_some() { format!("{} #{track}", owner.id) } else { owner.id.clone() };
            lanes.push(Lane { label, owner, bars });
        }
    }
    lanes
}
