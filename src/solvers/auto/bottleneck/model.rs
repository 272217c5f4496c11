//! A shop's bottlenecks as a problem of sequences. The rest of each route becomes a release before the visit to the
//! bottleneck, and a tail behind it.
//!
//! Calendars, setups and batches are modelled as they are. People and tools only lend their hours, and a setter who
//! serves several machines makes setups longer, by a guess of the waiting that this causes.

use std::collections::HashMap;
use std::sync::Arc;

use super::choice::bottleneck_operations;
use crate::model::{
    ActivityList, Amount, Calendar, During, Family, Feature, Job, Machine, MachineId, ModeId, Need, Objective,
    OperationId, RouteChoice, Schedule, Shop, ShopKind, Time, UnitId,
};
use crate::schedule::{Timer, earliest_times};
use crate::schedule::{Urgency, urgencies};
use crate::solvers::auto::engine::{Context, Goal, any_open};

/// A date that no end reaches. It is safe to add to.
pub const NO_DATE: Time = Time::MAX / 4;

/// An operation at a bottleneck. Its dates are those by which it must end there.
#[derive(Clone)]
pub struct Visit {
    pub operation: OperationId,
    pub family: Family,
    pub size: Amount,
    pub release: Time,
    /// What each tick until its end costs.
    pub rate: f64,
    /// Beyond `due`, it costs the `fine`, and `late_rate` for each tick.
    pub due: Time,
    pub late_rate: f64,
    pub fine: f64,
    pub deadline: Time,
    /// The date from which its lateness counts, if the goal is the greatest lateness.
    pub date: Time,
    /// The ways to do it, sorted by machine.
    pub ways: Vec<Way>,
}

#[derive(Clone, Copy)]
pub struct Way {
    pub machine: MachineId,
    pub mode_id: ModeId,
    pub duration: Time,
    pub setup: Time,
    pub is_whole: bool,
}

impl Visit {
    #[inline(always)]
    pub fn way_on(&self, machine: MachineId) -> Option<&Way> {
        // Where every machine can do it, the machine's number is the position.
        let guessed = self.ways.get(machine.index()).filter(|way| way.machine == machine);
        guessed.or_else(|| Some(&self.ways[self.ways.binary_search_by_key(&machine, |way| way.machine).ok()?]))
    }
}

/// A unit of a bottleneck machine.
pub struct Station<'a> {
    pub unit: UnitId,
    pub machine_id: MachineId,
    pub machine: &'a Machine,
    /// When it is free of the work that has begun, and the family that this leaves.
    pub free: Time,
    pub family: Family,
    /// The calendars that must be open for a setup, and for work.
    pub setup_hours: Vec<Arc<Calendar>>,
    pub work_hours: Vec<Arc<Calendar>>,
    /// How many other stations share each of its setters.
    pub rivals: f64,
}

pub struct Model<'a> {
    pub shop: &'a Shop,
    pub visits: Vec<Visit>,
    pub stations: Vec<Station<'a>>,
    /// For each machine, its stations.
    pub stations_of: Vec<Vec<usize>>,
    /// Whether the goal is the greatest lateness, rather than a sum.
    pub is_for_maximum: bool,
    /// Whether the goal counts late jobs.
    pub has_fines: bool,
    /// What the goal charges for a tick of setup.
    pub setup_rate: f64,
    /// Whether the timing rule gives a plan the same times.
    pub is_exact: bool,
}

impl<'a> Model<'a> {
    /// Returns `None` if the shop has no clear bottleneck, or the goal cannot be put in these terms. `known` is some
    /// plan, which says how far ahead calendars matter.
    pub fn new(context: &Context<'a>, goal: &Goal, known: &ActivityList) -> Option<Self> {
        let shop = context.shop;
        let is_for_maximum = goal.sole().is_some_and(Objective::is_maximum);
        let is_a_sum = |it: Objective| it.is_regular_sum() || it == Objective::TotalSetupTime;
        if shop.kind != ShopKind::Job || !goal.is_free_of_caps() || !(is_for_maximum || goal.counted().all(is_a_sum)) {
            return None;
        }
        // The visits are those of one choice of routes, and the annealing between two runs may change that.
        if shop.has(Feature::Routes) {
            return None;
        }
        let known = Timer::schedule(shop, known);
        let end = known.operations.iter().map(|scheduled| scheduled.end).fold(shop.origin + 1, Time::max);
        let visits = visits(shop, goal, &bottleneck_operations(shop, &known)?);
        let stations = stations(shop, &visits, &known, 2 * end - shop.origin);
        let mut stations_of = vec![Vec::new(); shop.machines.len()];
        stations.iter().enumerate().for_each(|(index, station)| stations_of[station.machine_id].push(index));
        let relaxed = [
            Feature::Resources,
            Feature::Materials,
            Feature::After,
            Feature::OperationAfter,
            Feature::ForbiddenChangeovers,
        ];
        let is_exact = !relaxed.into_iter().any(|feature| shop.has(feature))
            && shop.operations.len() == shop.jobs.len()
            && visits.len() == shop.operations.iter().filter(|operation| !operation.has_started()).count();
        let setup_rate = goal.weight_of(Objective::TotalSetupTime) / shop.resolution.0 as f64;
        let has_fines = goal.counted().any(Objective::counts_jobs);
        Some(Self { shop, visits, stations, stations_of, is_for_maximum, has_fines, setup_rate, is_exact })
    }

    pub fn has_changeovers(&self) -> bool {
        self.stations.iter().any(|station| station.machine.has_changeovers())
    }

    pub fn has_batches(&self) -> bool {
        self.stations.iter().any(|station| station.machine.batch_size.is_some())
    }
}

fn visits(shop: &Shop, goal: &Goal, operations: &[OperationId]) -> Vec<Visit> {
    let earliest = earliest_times(shop);
    let urgencies = urgencies(shop, &RouteChoice::default(), |job| job.due);
    let mut visits = Vec::<Visit>::new();
    for of_job in operations.chunk_by(|&a, &b| shop.operations[a].job == shop.operations[b].job) {
        let Urgency { date: due, weight } = urgencies[shop.operations[of_job[0]].job];
        let job = &Job { due, weight, deadline: shop.job_of(of_job[0]).deadline, ..Job::default() };
        let work: Time = of_job.iter().map(|&operation| shop.shortest(operation)).sum();
        for &index in of_job {
            let operation = &shop.operations[index];
            let tail = earliest.tails[index];
            let before_tail = |date: Option<Time>| date.map_or(NO_DATE, |date| date - tail);
            let mut visit = Visit {
                operation: index,
                family: operation.family,
                size: operation.size,
                release: earliest.heads[index].max(shop.now),
                rate: 0.0,
                due: before_tail(job.due),
                late_rate: 0.0,
                fine: 0.0,
                deadline: before_tail(job.deadline),
                date: before_tail(goal.sole().filter(|it| it.is_maximum()).and_then(|it| it.date(shop, job))),
                ways: ways(shop, index),
            };
            // Each visit bears a share of its job's cost by its work, which makes them all equally urgent.
            let share = shop.shortest(index) as f64 / work.max(1) as f64;
            for objective in goal.counted().filter(|objective| objective.is_regular_sum()) {
                let weight = share * goal.weight_of(objective) * objective.weight(job);
                let per_tick = weight / shop.resolution.0 as f64;
                match objective {
                    _ if objective.counts_jobs() => visit.fine += weight,
                    _ if objective.needs_due_dates() => visit.late_rate += per_tick,
                    Objective::MeanFlowTime => visit.rate += per_tick / shop.jobs.len() as f64,
                    _ => visit.rate += per_tick,
                }
            }
            visits.push(visit);
        }
    }
    visits
}

/// On each of the operation's machines, its shortest mode.
fn ways(shop: &Shop, operation: OperationId) -> Vec<Way> {
    let way = |mode_id: ModeId| {
        let mode = &shop.modes[mode_id];
        Way { machine: mode.machine, mode_id, duration: mode.duration, setup: mode.setup, is_whole: mode.is_whole }
    };
    let mut ways: Vec<Way> = shop.operations[operation].modes.clone().map(way).collect();
    ways.sort_by_key(|way| (way.machine, way.duration + way.setup));
    ways.dedup_by_key(|way| way.machine);
    ways
}

fn stations<'a>(shop: &'a Shop, visits: &[Visit], known: &Schedule, horizon: Time) -> Vec<Station<'a>> {
    // The needs that all work on a machine has are treated as the machine's own.
    let mut needs = vec![None::<Vec<Need>>; shop.machines.len()];
    for way in visits.iter().flat_map(|visit| &visit.ways) {
        let own = &shop.teams[shop.modes[way.mode_id].team as usize].needs;
        needs[way.machine].get_or_insert_with(|| own.clone()).retain(|need| own.contains(need));
    }
    let mut served = vec![0; shop.pools.len()];
    for (machine, needs) in shop.machines.ids().zip(&needs) {
        needs.iter().flatten().for_each(|need| served[need.pool] += shop.units_of(machine).count());
    }
    let mut states: Vec<(Time, Family)> = shop.initial_families().map(|family| (shop.now, family)).collect();
    for scheduled in
        known.operations.iter().filter(|it| shop.operations[it.operation].has_started() && !it.is_skipped())
    {
        let state = &mut states[scheduled.unit(shop)];
        *state = (state.0.max(scheduled.end), shop.operations[scheduled.operation].family);
    }
    let mut pool_hours = HashMap::new();
    let mut stations = Vec::new();
    for unit in shop.machine_unit_ids() {
        let machine_id = shop.machine_of(unit);
        let Some(needs) = &needs[machine_id] else { continue };
        let mut hours = |phase: During| {
            let pools = needs.iter().filter(|need| need.during.overlaps(phase)).map(|need| need.pool);
            let of_pool = |pool: usize| {
                pool_hours.entry(pool).or_insert_with(|| any_open(shop, &shop.pools[pool].units, horizon)).clone()
            };
            pools.filter_map(of_pool).chain(shop.units[unit].calendar.clone()).collect()
        };
        let setters = needs.iter().filter(|need| need.during == During::Setup);
        let rivals = setters.map(|need| (served[need.pool] - 1) as f64 / shop.pools[need.pool].units.len() as f64);
        let (free, family) = states[unit];
        stations.push(Station {
            unit,
            machine_id,
            machine: &shop.machines[machine_id],
            free,
            family,
            setup_hours: hours(During::Setup),
            work_hours: hours(During::Work),
            rivals: rivals.fold(0.0, f64::max),
        });
    }
    stations
}
