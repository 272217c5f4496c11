//! What could help late jobs: overtime where their work is done, and material that comes earlier.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::json::number;
use crate::model::{Amount, Gap, JobId, MachineId, ScheduledOperation, Shop, Time, UnitId, quantity};
use crate::run::planned::Planned;
use crate::run::results::{stamp, units};
use crate::schedule::Pegging;

/// Overtime is tried by itself on so many machines, those at which the jobs spend the most time.
const MOST_SINGLE_MACHINES: usize = 3;
/// Of each machine or person, so many closed stretches before the due date are opened.
const MOST_STRETCHES: usize = 30;

/// What has hours. Events leave the positions of machines and resources as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Machine(MachineId),
    Resource(usize),
}

impl Owner {
    pub fn id(self, shop: &Shop) -> &str {
        match self {
            Self::Machine(machine) => &shop.machines[machine].id,
            Self::Resource(resource) => &shop.resources[resource].id,
        }
    }

    pub fn units(self, shop: &Shop) -> Vec<UnitId> {
        match self {
            Self::Machine(machine) => shop.units_of(machine).collect(),
            Self::Resource(resource) => shop.resources[resource].units.clone().collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// `units` is how many of a crew work it. Without it, all may.
    Overtime { owner: Owner, units: Option<usize>, precedes_shift: bool },
    /// The material comes at the measure's start instead of at its end.
    Receipt { material: usize, amount: Amount },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub kind: Kind,
    pub start: Time,
    pub end: Time,
}

impl Measure {
    pub fn length(&self) -> Time {
        self.end - self.start
    }

    pub fn owner(&self) -> Option<Owner> {
        if let Kind::Overtime { owner, .. } = self.kind { Some(owner) } else { None }
    }

    pub fn units(&self) -> Option<usize> {
        if let Kind::Overtime { units, .. } = self.kind { units } else { None }
    }

    /// The same with at most this length. Overtime stays next to a shift, and a receipt comes later.
    pub fn shortened(self, length: Time) -> Self {
        match self.kind {
            Kind::Overtime { precedes_shift: false, .. } => Self { end: self.end.min(self.start + length), ..self },
            _ => Self { start: self.start.max(self.end - length), ..self },
        }
    }

    pub fn event(&self, shop: &Shop) -> Value {
        let [start, end] = [self.start, self.end].map(|time| point(shop, time));
        match self.kind {
            Kind::Overtime { owner, units, .. } => {
                let field = if matches!(owner, Owner::Machine(_)) { "machine" } else { "resource" };
                let mut event = json!({"type": "overtime", field: owner.id(shop), "start": start, "end": end});
                units.inspect(|&units| event["amount"] = units.into());
                event
            }
            Kind::Receipt { material, amount } => {
                let material = &shop.materials[material].id;
                json!({"type": "receipt", "material": material, "at": start, "quantity": number(quantity(amount))})
            }
        }
    }
}

/// A point in time as an event gives it: a time stamp where that is exact, since people read these events too.
pub fn point(shop: &Shop, time: Time) -> Value {
    let is_exact =
        |text: &String| shop.clock.as_ref().zip(text.parse().ok()).is_some_and(|(clock, it)| clock.time(it) == time);
    stamp(shop, time).filter(is_exact).map_or_else(|| json!(units(shop, time)), Value::from)
}

/// The sets of measures to try, the narrow ones first. Each has more than the jobs can need.
pub fn sets_for(planned: &Planned, jobs: &[JobId]) -> Vec<Vec<Measure>> {
    let shop = &planned.shop;
    let Some(until) = jobs.iter().filter_map(|&job| shop.jobs[job].due).max() else { return Vec::new() };
    let work = work_for(planned, jobs);
    let mut time_spent: BTreeMap<MachineId, Time> = BTreeMap::new();
    for scheduled in &work {
        let earlier = work.iter().filter(|it| shop.predecessors.of(scheduled.operation).any(|own| own == it.operation));
        let ready = earlier.map(|it| it.end).fold(shop.now.max(shop.job_of(scheduled.operation).release), Time::max);
        *time_spent.entry(scheduled.machine).or_default() += scheduled.end - ready;
    }
    let mut machines: Vec<MachineId> = time_spent.keys().copied().collect();
    machines.sort_by_key(|machine| Reverse(time_spent[machine]));
    let overtime_on = |machines: &[MachineId]| -> Vec<Measure> {
        let on_them =
            planned.schedule.operations.iter().filter(|it| it.end > shop.now && machines.contains(&it.machine));
        let people = on_them.flat_map(|it| it.held()).map(|held| Owner::Resource(shop.units[held.unit].owner));
        let owners: BTreeSet<Owner> = machines.iter().map(|&it| Owner::Machine(it)).chain(people).collect();
        owners.into_iter().flat_map(|owner| closed_stretches(shop, owner, until)).collect()
    };
    let single = machines.iter().map(|&machine| overtime_on(&[machine])).filter(|set| !set.is_empty());
    let mut sets: Vec<Vec<Measure>> = single.take(MOST_SINGLE_MACHINES).collect();
    let (everywhere, receipts) = (overtime_on(&machines), earlier_receipts(shop, &work, until));
    for set in [receipts.clone(), [everywhere, receipts].concat()] {
        if !set.is_empty() && !sets.contains(&set) {
            sets.push(set);
        }
    }
    sets
}

/// The planned work that is left of the jobs, and of those that they wait for or take parts from.
fn work_for<'a>(planned: &'a Planned, jobs: &[JobId]) -> Vec<&'a ScheduledOperation> {
    let shop = &planned.shop;
    let pegging = Pegging::new(shop, &planned.schedule);
    let mut involved = BTreeSet::new();
    let mut open = jobs.to_vec();
    while let Some(job) = open.pop() {
        if involved.insert(job) {
            open.extend(&shop.jobs[job].earlier_jobs);
            let pegs = shop.jobs[job].operations.clone().flat_map(|operation| pegging.of(operation));
            open.extend(pegs.map(|peg| shop.operations[peg.maker].job));
        }
    }
    let is_left = |it: &&ScheduledOperation| it.end > shop.now && involved.contains(&shop.operations[it.operation].job);
    planned.schedule.operations.iter().filter(is_left).collect()
}

/// Overtime for the stretches before `until` in which an owner has no shift.
fn closed_stretches(shop: &Shop, owner: Owner, until: Time) -> Vec<Measure> {
    let calendar = shop.units[owner.units(shop)[0]].calendar.as_deref().filter(|it| it.period().is_some());
    let gaps = calendar.into_iter().flat_map(|it| it.gaps_after(shop.now)).take_while(|gap| gap.start < until);
    let stretch = |gap: Gap| Measure {
        kind: Kind::Overtime { owner, units: None, precedes_shift: gap.start <= shop.now && gap.end <= until },
        start: gap.start.max(shop.now),
        end: gap.end.min(until),
    };
    gaps.take(MOST_STRETCHES).map(stretch).collect()
}

/// For each bought material that the work takes, that amount at once, as far as later receipts bring it.
fn earlier_receipts(shop: &Shop, work: &[&ScheduledOperation], until: Time) -> Vec<Measure> {
    let mut needed: BTreeMap<usize, Amount> = BTreeMap::new();
    let waiting = work.iter().filter(|it| !shop.operations[it.operation].has_started());
    for &(material, amount) in waiting.filter_map(|it| it.mode(shop)).flat_map(|mode| &shop.flows_of(mode).consumes) {
        *needed.entry(material).or_default() += amount;
    }
    let receipt = |(material, amount): (usize, Amount)| {
        let supplied = &shop.materials[material].supplied;
        let on_hand = supplied.iter().take_while(|&&(at, _)| at <= shop.now).last().map_or(0, |&(_, total)| total);
        let &(last, total) = supplied.last().filter(|&&(_, total)| total > on_hand)?;
        let kind = Kind::Receipt { material, amount: amount.min(total - on_hand) };
        Some(Measure { kind, start: shop.now, end: last.min(until) })
    };
    needed.into_iter().filter_map(receipt).collect()
}
