//! Reads the ways in which an operation can be done: one for each machine of each alternative.

use std::collections::{HashMap, HashSet};

use super::Reader;
use super::operations::LotTerms;
use crate::instance::times::within_limit;
use crate::instance::{AlternativeSpec, LotSpec, MOST_MODES, OperationSpec, WorkSpec, read_distribution};
use crate::json::{At, entries, field};
use crate::model::{Amount, Distribution, MachineId, Mode, Need, Time, quantity};

/// An alternative, or an operation that has none, on whichever of its machines.
struct Alternative {
    work: Time,
    distribution: Option<Distribution>,
    setup: Time,
    cost: f64,
    needs: Vec<Need>,
    flows: u32,
    /// Its place in `alternatives`, if it is listed there.
    position: Option<u16>,
}

/// What an operation says for all its alternatives.
#[derive(Clone)]
struct Common {
    per_piece: Option<f64>,
    setup: Time,
    needs: Vec<Need>,
    flows: u32,
}

/// So many times a working time. Work keeps at least one tick, and stays far below the largest time.
fn scaled(work: Time, factor: f64) -> Time {
    const LONGEST: f64 = 1e18;
    if factor == 1.0 || work == 0 { work } else { (work as f64 * factor).round().clamp(1.0, LONGEST) as Time }
}

impl Reader<'_> {
    pub(super) fn read_modes(&mut self, at: &At<OperationSpec>, terms: &LotTerms, size: Amount) -> Vec<Mode> {
        self.check_presence(at);
        let common = self.read_common(at, terms);
        let mut modes = Vec::new();
        let mut seen = HashSet::new();
        let is_listed = field!(at.alternatives).is_given(self.faults);
        let places: Vec<_> = if is_listed { entries!(at.alternatives).collect() } else { vec![at.with(&at.value.own)] };
        for (position, place) in places.iter().enumerate() {
            let machines = self.machines(&field!(place.machine));
            let alternative = self.read_alternative(at, place, is_listed.then_some(position as u16), &common, terms);
            if let [machine] = machines[..]
                && places.len() > 1
                && !seen.insert((
                    machine,
                    alternative.needs.clone(),
                    alternative.setup,
                    alternative.cost.to_bits(),
                    alternative.flows,
                ))
            {
                let id = &self.shop.machines[machine].id;
                self.faults.add(
                    &field!(place.machine),
                    format!("Machine {id:?} is among the alternatives twice. Remove one."),
                );
            }
            // Groups are not expanded beyond the limit on modes, which is reported for all jobs at once.
            let count = if self.shop.modes.len() + modes.len() > MOST_MODES { 1 } else { machines.len() };
            modes.extend(machines.into_iter().take(count).map(|machine| self.mode(at, place, &alternative, machine)));
        }
        self.drop_modes_too_small(at, size, &mut modes);
        if places.len() > 1 {
            let mut counts = HashMap::<MachineId, usize>::new();
            modes.iter().for_each(|mode| *counts.entry(mode.machine).or_default() += 1);
            modes.iter_mut().for_each(|mode| mode.has_twin = counts[&mode.machine] > 1);
        }
        modes
    }

    /// The mode of work that ran on a machine outside its route. It has the times of its first alternative.
    pub(super) fn mode_off_route(&mut self, at: &At<OperationSpec>, terms: &LotTerms, machine: MachineId) -> Mode {
        // The operation is read a second time, and its faults must not be reported twice.
        let reported = std::mem::take(self.faults);
        let common = self.read_common(at, terms);
        let own = at.with(&at.value.own);
        let first = entries!(at.alternatives).next();
        let alternative = self.read_alternative(at, &first.unwrap_or(own), first.map(|_| 0), &common, terms);
        let mode = self.mode(at, &own, &Alternative { position: None, ..alternative }, machine);
        *self.faults = reported;
        mode
    }

    fn read_common(&mut self, operation: &At<OperationSpec>, terms: &LotTerms) -> Common {
        let at = operation.with(&operation.value.own);
        Common {
            per_piece: self.times.length(&field!(at.per_piece), self.faults),
            setup: self.times.span(&field!(at.setup), self.faults).unwrap_or(0),
            needs: self.read_needs(entries!(at.needs)),
            flows: self.read_flows(&at, 0, terms),
        }
    }

    /// An operation needs either a machine and a working time of its own, or alternatives.
    fn check_presence(&mut self, at: &At<OperationSpec>) {
        if self.faults.has_one_at(at) {
            return;
        }
        let own = at.with(&at.value.own);
        let has_alternatives = field!(at.alternatives).is_given(self.faults);
        let has_per_piece = field!(own.per_piece).is_given(self.faults);
        let has_machine = field!(own.machine).is_given(self.faults);
        let has_duration = field!(own.duration).is_given(self.faults);
        for (name, is_given, is_needed) in [("machine", has_machine, true), ("duration", has_duration, !has_per_piece)]
        {
            let detail = match (has_alternatives, is_given) {
                (true, true) => format!("`{name}` cannot stand beside `alternatives`. Make it one of them."),
                (false, false) if is_needed => {
                    format!(
                        "`{name}` is missing. Give `machine` and `duration` or `per_piece`, or else `alternatives`."
                    )
                }
                _ => continue,
            };
            self.faults.add(&at.child(name, &()), detail);
        }
    }

    /// `position` is its place in `alternatives`. Without one, `at` holds the operation's own fields.
    fn read_alternative(
        &mut self,
        operation: &At<OperationSpec>,
        at: &At<AlternativeSpec>,
        position: Option<u16>,
        common: &Common,
        terms: &LotTerms,
    ) -> Alternative {
        let shared = operation.with(&operation.value.own);
        let Common { mut per_piece, mut setup, mut needs, mut flows } = common.clone();
        if position.is_some() {
            per_piece = self.times.length(&field!(at.per_piece), self.faults).or(per_piece);
            setup = self.times.span(&field!(at.setup), self.faults).unwrap_or(setup);
            needs.extend(self.read_needs(entries!(at.needs)));
            flows = self.read_flows(at, flows, terms);
            let has_time = field!(at.duration).is_given(self.faults)
                || field!(at.per_piece).is_given(self.faults)
                || field!(shared.per_piece).is_given(self.faults);
            if !has_time && !self.faults.has_one_at(at) {
                let detail = "`duration` is missing. Add the working time there, or a `per_piece`.";
                self.faults.add(&field!(at.duration), detail);
            }
        }
        let share_left = |share: fn(&LotSpec) -> Option<f64>| terms.entry.own.and_then(share).unwrap_or(1.0);
        let for_pieces = per_piece.unwrap_or(0.0) * terms.pieces.worked * share_left(|lot| lot.per_piece_share);
        let for_pieces = within_limit(&field!(at.per_piece), for_pieces.max(0.0), self.faults).unwrap_or(0.0);
        let share = share_left(|lot| lot.duration_share);
        let (work, distribution) = self.read_work(&field!(at.duration), share, for_pieces, terms);
        if work == 0 && setup > 0 && self.faults.is_empty() {
            let detail =
                "It has a `setup` but no work, and a step without work is skipped. Give the time as its `duration`.";
            self.faults.add(&if at.setup.is_some() { field!(at.setup) } else { field!(shared.setup) }, detail);
        }
        Alternative { work, distribution, setup, cost: at.cost.or(shared.cost).unwrap_or(0.0), needs, flows, position }
    }

    /// Returns the mean of a `share` of the duration with the time `for_pieces`, and the distribution if there is one.
    /// A duration of 0 is never random.
    pub(super) fn read_work(
        &mut self,
        duration: &At<Option<WorkSpec>>,
        share: f64,
        for_pieces: f64,
        terms: &LotTerms,
    ) -> (Time, Option<Distribution>) {
        let resolution = self.times.resolution;
        let distribution = if let Some(WorkSpec::Random(given)) = duration.value {
            let distribution = read_distribution(&duration.with(&**given), &self.times, self.faults);
            distribution.map(|distribution| distribution.scaled(share)).map(|distribution| {
                if for_pieces > 0.0 { Distribution::Plus(Box::new(distribution), for_pieces) } else { distribution }
            })
        } else {
            let mut work = scaled(self.times.span(duration, self.faults).unwrap_or(0), share);
            if for_pieces > 0.0 {
                // Times per piece are seldom round, so their product is rounded without a warning, but never to 0.
                work += resolution.ticks(for_pieces).max(1);
            }
            let Some(uncertainty) = terms.job.uncertainty else { return (work, None) };
            Some(uncertainty(resolution.units(work)))
        };
        distribution
            .filter(|distribution| distribution.mean() > 0.0)
            .map_or((0, None), |distribution| (resolution.ticks(distribution.mean()).max(1), Some(distribution)))
    }

    fn mode(
        &mut self,
        operation: &OperationSpec,
        place: &At<AlternativeSpec>,
        alternative: &Alternative,
        machine: MachineId,
    ) -> Mode {
        let defaults = self.defaults.get(machine.index()).cloned().unwrap_or_default();
        let factor = defaults.efficiency.map_or(1.0, f64::recip);
        let work = scaled(alternative.work, factor);
        let breakdowns = self.shop.machines[machine].breakdowns.filter(|_| work > 0);
        let distribution = alternative
            .distribution
            .as_ref()
            .map(|distribution| distribution.scaled(factor))
            .or(breakdowns.map(|_| Distribution::Constant(self.times.resolution.units(work))));
        let slowdown = breakdowns.map_or(1.0, |breakdowns| breakdowns.slowdown());
        let duration = (work as f64 * slowdown).round() as Time;
        let is_whole = operation.interruptible.map_or(defaults.is_whole, |may_pause| !may_pause);
        Mode {
            operation: self.shop.operations.next_id(),
            machine,
            duration,
            setup: alternative.setup,
            setup_floor: self.shop.now,
            setup_begun_on: None,
            cost: alternative.cost,
            distribution: distribution.map(Box::new),
            team: if duration > 0 {
                self.team(place, machine, [&alternative.needs[..], &defaults.needs].concat())
            } else {
                0
            },
            flows: alternative.flows,
            alternative: alternative.position,
            has_twin: false,
            occupies: duration > 0,
            // Where nothing could interrupt the work, this rule would only keep the shop from its fastest searches.
            is_whole: is_whole && duration > 0 && (self.shop.preemptive || self.calendars.has_any()),
        }
    }

    fn drop_modes_too_small(&mut self, at: &At<OperationSpec>, size: Amount, modes: &mut Vec<Mode>) {
        let machines = &self.shop.machines;
        let fits = |mode: &Mode| machines[mode.machine].batch_size.is_none_or(|room| size <= room || !mode.occupies);
        if modes.iter().any(fits) {
            modes.retain(fits);
        } else if let Some(largest) = modes.iter().map(|mode| &machines[mode.machine]).max_by_key(|it| it.batch_size) {
            let size = quantity(size);
            let id = &largest.id;
            let room = quantity(largest.batch_size.unwrap_or(0));
            let detail = format!(
                "Its `size` is {size}, but a batch on machine {id:?} holds {room}. Split the job, or lower it."
            );
            self.faults.add(&if at.size.is_some() { field!(at.size) } else { at.with(&None) }, detail);
        }
    }
}
