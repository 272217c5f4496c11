//! Refuses hard rules that no schedule could keep, as far as that shows without a search.

use std::collections::HashMap;

use super::Cause;
use crate::instance::Conflict;
use crate::instance::shortages::{self, Deadlock};
use crate::json::listed;
use crate::model::{
    Calendar, During, EnumerateAs, Feature, Features, HardRule, Hours, JobId, MachineId, Mode, Need, OperationId,
    Prerequisite, ResourceUse, Shop, Time, UnitId, quantity,
};
use crate::schedule::{EarliestTimes, earliest_times_of_instance};

pub fn check(shop: &Shop) -> Vec<Conflict> {
    use Feature::{Deadlines, Materials, Resources, Uninterruptible, Waits};
    if !shop.features.meets(Features::of(&[Deadlines, Materials, Resources, Uninterruptible, Waits])) {
        return Vec::new();
    }
    let earliest = earliest_times_of_instance(shop);
    let mut conflicts = check_materials(shop);
    let mut openings = Openings { shop, longest: HashMap::new() };
    let is_open = |at: OperationId| shop.job_of(at).open_routes().contains(&shop.operations[at].key.route);
    for operation in shop.operations.ids().filter(|&at| !shop.operations[at].has_started() && is_open(at)) {
        let found = too_long(shop, &earliest, operation).or_else(|| openings.unattended(operation));
        conflicts.extend(found.or_else(|| too_late(shop, &earliest, operation)));
        conflicts.extend(too_late_after_jobs(shop, &earliest, operation));
    }
    // Earliest completions mean little while something cannot be done at all.
    let is_doable = conflicts.is_empty();
    for (index, (job, &completion)) in shop.jobs.iter().zip(&earliest.completions).enumerate_as::<JobId>() {
        if let Some(deadline) = job.deadline.filter(|&deadline| deadline < completion && is_doable) {
            let deadline = shop.describe_time(deadline);
            let completion = shop.describe_time(completion);
            let detail = format!(
                "Its `deadline` is {deadline}, but even in an empty shop it ends at {completion}. Move it, or make it a `due`."
            );
            conflicts.push(Conflict { cause: Cause::Rule(HardRule::Deadline(index)), detail });
        }
    }
    conflicts
}

fn check_materials(shop: &Shop) -> Vec<Conflict> {
    let mut conflicts = Vec::new();
    for (index, (material, used)) in shop.materials.iter().zip(shortages::least_uses(shop)).enumerate() {
        if used > material.total() {
            let [used, supplied] = [used, material.total()].map(quantity);
            let detail = if material.is_made {
                format!(
                    "The operations consume {used} more than they make, but stock and receipts come to {supplied}. \
                     Add a job that makes it or a receipt, or leave jobs out."
                )
            } else {
                format!(
                    "The operations consume {used}, but stock and receipts come to {supplied}. Add a receipt, or \
                     leave jobs out."
                )
            };
            conflicts.push(Conflict { cause: Cause::Material(index), detail });
        }
    }
    if conflicts.is_empty() { check_deadlocks(shop) } else { conflicts }
}

/// One conflict for each material that jobs wait for in a circle.
fn check_deadlocks(shop: &Shop) -> Vec<Conflict> {
    const MOST_NAMED: usize = 10;
    let mut deadlocks = shortages::deadlocks(shop);
    let mut jobs: Vec<JobId> = deadlocks.iter().map(|deadlock| shop.operations[deadlock.operation].job).collect();
    jobs.dedup();
    let jobs = listed(jobs.into_iter().map(|job| format!("{:?}", shop.jobs[job].id)).collect(), MOST_NAMED);
    deadlocks.sort_by_key(|deadlock| deadlock.material);
    deadlocks.dedup_by_key(|deadlock| deadlock.material);
    let conflict = |Deadlock { operation, material, missing }| {
        let detail = format!(
            "It lacks {} of material {:?}, which only work that can never start would make. These jobs wait for each \
             other or for themselves: {jobs}. Give one of their materials a `stock` or a receipt.",
            quantity(missing),
            shop.materials[material].id
        );
        Conflict { cause: Cause::Deadlock(operation, material), detail }
    };
    deadlocks.into_iter().map(conflict).collect()
}

fn too_long(shop: &Shop, earliest: &EarliestTimes, operation: OperationId) -> Option<Conflict> {
    earliest.misfits.binary_search(&operation).ok()?;
    let work = shop.resolution.shown(shop.shortest(operation));
    let id = &shop.machines[shop.modes_of(operation)[0].machine].id;
    let detail = format!(
        "It cannot be interrupted and takes {work}, longer than machine {id:?} is ever open at a stretch. Add `overtime`, or let \
         it be interrupted."
    );
    Some(Conflict { cause: Cause::Uninterruptible(operation), detail })
}

fn too_late(shop: &Shop, earliest: &EarliestTimes, index: OperationId) -> Option<Conflict> {
    let operation = &shop.operations[index];
    let most = operation.max_wait?;
    let cause = Cause::Rule(HardRule::MaxWait(index));
    if operation.transfer > most && !operation.overlaps() {
        return Some(Conflict {
            cause,
            detail: "Its `transfer` is longer than its `max_wait`. Change one of them.".into(),
        });
    }
    let ended =
        |before: OperationId| shop.operations[before].fixed.filter(|fixed| fixed.has_end || fixed.has_started());
    let latest = shop.predecessors.of(index).filter_map(ended).map(|fixed| fixed.end + most).min()?;
    let start = shop.describe_time(earliest.heads[index]);
    let by = shop.describe_time(latest);
    let detail = format!(
        "After the fixed work before it, it must start by {by}, but cannot before {start}. Raise or remove its `max_wait`."
    );
    (earliest.heads[index] > latest).then_some(Conflict { cause, detail })
}

/// The jobs in an operation's `after` that are fixed to end too long before it can start.
fn too_late_after_jobs(shop: &Shop, earliest: &EarliestTimes, index: OperationId) -> Vec<Conflict> {
    let end = |operation: OperationId| {
        shop.operations[operation].fixed.filter(|fixed| fixed.has_end || fixed.has_started()).map(|fixed| fixed.end)
    };
    let conflict = |prerequisite: &Prerequisite| {
        let most = prerequisite.max_wait.filter(|_| shop.is_certain(index))?;
        let job = &shop.jobs[prerequisite.job];
        let mut operations = job.operations_on(job.open_routes().start);
        let latest = most + operations.try_fold(0, |last: Time, operation| Some(last.max(end(operation)?)))?;
        let [by, start] = [latest, earliest.heads[index]].map(|time| shop.describe_time(time));
        let detail = format!(
            "After job {:?}, it must start by {by}, but cannot before {start}. Raise or remove that `max_wait`.",
            job.id
        );
        let cause = Cause::Rule(HardRule::MaxWaitAfter(index, prerequisite.job));
        (earliest.heads[index] > latest).then_some(Conflict { cause, detail })
    };
    shop.operations[index].after.iter().filter_map(conflict).collect()
}

/// How long machines and those whom they need are open together.
struct Openings<'a> {
    shop: &'a Shop,
    longest: HashMap<(Option<*const Calendar>, Need), Time>,
}

impl Openings<'_> {
    /// Reports a conflict if, in each of the operation's modes, its machine and people are never all open for long
    /// enough.
    fn unattended(&mut self, operation: OperationId) -> Option<Conflict> {
        let shop = self.shop;
        let mut lacking = |mode: &Mode| {
            let mut needs =
                shop.teams[mode.team as usize].needs.iter().filter(|need| need.during.work() || mode.setup > 0);
            let stretch = |need: &Need| if mode.is_whole && need.during.work() { mode.duration } else { 1 };
            needs
                .find(|need| self.longest(mode.machine, need) < stretch(need))
                .map(|need| (mode.machine, need.pool, mode.is_whole))
        };
        let lacks = shop.modes_of(operation).iter().map(&mut lacking).collect::<Option<Vec<_>>>()?;
        let &(machine, pool, is_whole) = lacks.first()?;
        let id = &shop.machines[machine].id;
        let pool = &shop.pools[pool].name;
        let how = if is_whole { " for long enough at a stretch" } else { "" };
        let detail = format!(
            "Machine {id:?} and enough of {pool} are never open together{how}. Change their shifts, or add `overtime`."
        );
        Some(Conflict { cause: Cause::Needs(operation), detail })
    }

    /// The longest stretch from `now` on that each of enough units shares with the machine.
    fn longest(&mut self, machine: MachineId, need: &Need) -> Time {
        let shop = self.shop;
        let key = (shop.machines[machine].calendar.as_deref().map(std::ptr::from_ref), *need);
        *self.longest.entry(key).or_insert_with(|| {
            let with = |&unit: &UnitId| {
                let calendars =
                    shop.calendars(machine.first_unit(), &[ResourceUse { unit, during: During::Work }], During::Work);
                let seen_all =
                    |calendar: &&Calendar| calendar.regular_from().max(shop.now) + 2 * calendar.period().unwrap_or(0);
                let horizon = calendars.iter().map(seen_all).max().unwrap_or(0)
                    + calendars.iter().filter_map(|it| it.period()).max().unwrap_or(0);
                let openings = Hours(&calendars).openings(shop.now).take_while(|open| open.0 <= horizon.max(shop.now));
                openings.map(|(opens, closes)| closes - opens).max().unwrap_or(0)
            };
            let mut stretches: Vec<Time> = shop.pools[need.pool].units.iter().map(with).collect();
            stretches.sort_unstable();
            stretches.iter().rev().nth(need.amount - 1).copied().unwrap_or(0)
        })
    }
}
