//! Reads the ways in which an operation can be done: one for each machine of each alternative.

use std::collections::{HashMap, HashSet};

use super::laws::read_law;
use super::operations::JobTerms;
use super::times::within_limit;
use super::{MOST_MODES, Reader};
use crate::formats::At;
use crate::model::{Amount, Law, Mode, Need, Time, quantity};

/// An alternative, or an operation that has none, on whichever of its machines.
struct Way {
    work: Time,
    law: Option<Law>,
    setup: Time,
    cost: f64,
    needs: Vec<Need>,
    alternative: Option<u16>,
}

/// What an operation says for all its alternatives.
struct Common {
    per_piece: Option<f64>,
    setup: Time,
    needs: Vec<Need>,
}

impl Reader<'_> {
    pub(super) fn read_modes(&mut self, at: &At, terms: &JobTerms, size: Amount) -> Vec<Mode> {
        self.check_presence(at);
        let common = self.read_common(at);
        let (alternatives, mut modes, mut seen) = (at.field("alternatives"), Vec::new(), HashSet::new());
        let places: Vec<At> = if at.has("alternatives") { alternatives.items().collect() } else { vec![*at] };
        for (position, place) in places.iter().enumerate() {
            let machines = self.machines(&place.field("machine"));
            let way = self.read_way(at, place, at.has("alternatives").then_some(position as u16), &common, terms);
            if let [machine] = machines[..]
                && places.len() > 1
                && !seen.insert((machine, way.needs.clone(), way.setup, way.cost.to_bits()))
            {
                let id = &self.shop.machines[machine].id;
                self.faults.add(
                    &place.field("machine"),
                    format!("Machine {id:?} is among the alternatives twice. Remove one."),
                );
            }
            // Beyond the limit, which is reported for all jobs at once, groups are no longer spelt out.
            let count = if self.shop.modes.len() + modes.len() > MOST_MODES { 1 } else { machines.len() };
            modes.extend(machines.into_iter().take(count).map(|machine| self.mode(at, place, &way, machine)));
        }
        self.drop_the_too_small(at, size, &mut modes);
        if places.len() > 1 {
            let mut counts = HashMap::<usize, usize>::new();
            modes.iter().for_each(|mode| *counts.entry(mode.machine).or_default() += 1);
            modes.iter_mut().for_each(|mode| mode.has_twin = counts[&mode.machine] > 1);
        }
        modes
    }

    /// As its first alternative, but on another machine.
    pub(super) fn mode_off_route(&mut self, at: &At, terms: &JobTerms, machine: usize) -> Mode {
        // Its faults have been told.
        let told = std::mem::take(self.faults);
        let (common, alternatives) = (self.read_common(at), at.field("alternatives"));
        let place = alternatives.items().next();
        let way = self.read_way(at, &place.unwrap_or(*at), place.map(|_| 0), &common, terms);
        let mode = self.mode(at, at, &Way { alternative: None, ..way }, machine);
        *self.faults = told;
        mode
    }

    fn read_common(&mut self, at: &At) -> Common {
        Common {
            per_piece: self.times.length(&at.field("per_piece"), self.faults),
            setup: self.times.span(&at.field("setup"), self.faults).unwrap_or(0),
            needs: self.read_needs(at),
        }
    }

    fn check_presence(&mut self, at: &At) {
        for name in ["machine", "duration"].into_iter().filter(|_| at.value.is_object()) {
            let detail = match (at.has("alternatives"), at.has(name)) {
                (true, true) => format!("`{name}` cannot stand beside `alternatives`. Make it one of them."),
                (false, false) if name == "machine" || !at.has("per_piece") => {
                    format!(
                        "`{name}` is missing. Give `machine` and `duration` or `per_piece`, or else `alternatives`."
                    )
                }
                _ => continue,
            };
            self.faults.add(&at.field(name), detail);
        }
    }

    fn read_way(
        &mut self,
        operation: &At,
        at: &At,
        alternative: Option<u16>,
        common: &Common,
        terms: &JobTerms,
    ) -> Way {
        let (mut per_piece, mut setup, mut needs) = (common.per_piece, common.setup, common.needs.clone());
        if alternative.is_some() {
            per_piece = self.times.length(&at.field("per_piece"), self.faults).or(per_piece);
            setup = self.times.span(&at.field("setup"), self.faults).unwrap_or(setup);
            needs.extend(self.read_needs(at));
            if at.value.is_object() && !at.has("duration") && !at.has("per_piece") && !operation.has("per_piece") {
                self.faults
                    .add(&at.field("duration"), "`duration` is missing. Add the working time there, or a `per_piece`.");
            }
        }
        let pieces =
            per_piece.map_or(0.0, |time| time * operation.number("quantity").or(terms.quantity).unwrap_or(1.0));
        let pieces = within_limit(&at.field("per_piece"), pieces.max(0.0), self.faults).unwrap_or(0.0);
        let (work, law) = self.read_work(&at.field("duration"), pieces, terms);
        if work == 0 && setup > 0 && self.faults.is_empty() {
            let detail =
                "It has a `setup` but no work, and a step without work is skipped. Give the time as its `duration`.";
            self.faults.add(&at.get("setup").unwrap_or(operation.field("setup")), detail);
        }
        Way {
            work,
            law,
            setup,
            cost: at.number("cost").or(operation.number("cost")).unwrap_or(0.0),
            needs,
            alternative,
        }
    }

    /// The mean, and the law if there is one. Nothing is random about no time at all.
    pub(super) fn read_work(&mut self, duration: &At, pieces: f64, terms: &JobTerms) -> (Time, Option<Law>) {
        let resolution = self.times.resolution;
        let law = if duration.value.is_object() {
            let law = read_law(duration, &self.times, self.faults);
            law.map(|law| if pieces > 0.0 { Law::Plus(Box::new(law), pieces) } else { law })
        } else {
            let mut work = self.times.span(duration, self.faults).unwrap_or(0);
            if pieces > 0.0 {
                // Times per piece are seldom round, so their product is rounded without a word, but never away.
                work += resolution.ticks(pieces).max(1);
            }
            let Some(uncertainty) = terms.uncertainty else { return (work, None) };
            Some(uncertainty(resolution.units(work)))
        };
        law.filter(|law| law.mean() > 0.0).map_or((0, None), |law| (resolution.ticks(law.mean()).max(1), Some(law)))
    }

    fn mode(&mut self, operation: &At, place: &At, way: &Way, machine: usize) -> Mode {
        let breakdowns = self.shop.machines[machine].breakdowns.filter(|_| way.work > 0);
        let law = way.law.clone().or(breakdowns.map(|_| Law::Constant(self.times.resolution.units(way.work))));
        let slowdown = breakdowns.map_or(1.0, |breakdowns| breakdowns.slowdown());
        let duration = (way.work as f64 * slowdown).round() as Time;
        let defaults = self.defaults.get(machine).cloned().unwrap_or_default();
        let is_whole = operation.value["interruptible"].as_bool().map_or(defaults.is_whole, |may_pause| !may_pause);
        Mode {
            operation: self.shop.operations.len(),
            machine,
            duration,
            setup: way.setup,
            setup_floor: self.shop.now,
            cost: way.cost,
            law: law.map(Box::new),
            team: if duration > 0 { self.team(place, machine, [&way.needs[..], &defaults.needs].concat()) } else { 0 },
            alternative: way.alternative,
            has_twin: false,
            occupies: duration > 0,
            // Where nothing could interrupt it, the rule would only cost the shop its fastest searches.
            is_whole: is_whole && duration > 0 && (self.shop.preemptive || self.calendars.has_any()),
        }
    }

    fn drop_the_too_small(&mut self, at: &At, size: Amount, modes: &mut Vec<Mode>) {
        let machines = &self.shop.machines;
        let fits = |mode: &Mode| machines[mode.machine].batch_size.is_none_or(|room| size <= room || !mode.occupies);
        if modes.iter().any(fits) {
            modes.retain(fits);
        } else if let Some(largest) = modes.iter().map(|mode| &machines[mode.machine]).max_by_key(|it| it.batch_size) {
            let (size, id, room) = (quantity(size), &largest.id, quantity(largest.batch_size.unwrap_or(0)));
            let detail = format!(
                "Its `size` is {size}, but a batch on machine {id:?} holds {room}. Split the job, or lower it."
            );
            self.faults.add(&at.get("size").unwrap_or(*at), detail);
        }
    }
}
