//! Lower bounds: values that no schedule can beat. None assumes that operations stay in one piece, so they hold for
//! preemptive shops too.
//!
//! `pools` finds the groups of units that some work cannot avoid, and `setups` the changes of family that no order
//! avoids. `relaxation` derives bounds from one pool at a time, and this file chooses among them for each objective.

mod pools;
mod relaxation;
mod setups;

use self::relaxation::Relaxation;
use self::setups::{Entries, along_a_line};
use crate::model::{Job, JobId, Mode, Objective, OperationId, Shop, Time};

/// The bound is without the objective's offset, as searches see its values.
pub fn lower_bound(shop: &Shop, objective: Objective) -> f64 {
    let relaxation = Relaxation::new(shop);
    let per_unit = shop.resolution.0 as f64;
    let releases = || shop.jobs.iter().map(|job| (job.release - shop.origin).max(0) as f64).sum::<f64>() / per_unit;
    let completion = |jobs: &[JobId]| relaxation.total_completion(jobs) / per_unit;
    let tardiness = |jobs: &[JobId]| relaxation.total_tardiness(jobs) / per_unit;
    let tardy = |jobs: &[JobId]| relaxation.tardy_jobs(jobs) as f64;
    let bound = match objective {
        Objective::Makespan => shop.resolution.units(relaxation.makespan()),
        Objective::MaxTardiness => {
            shop.resolution.units(relaxation.max_lateness(|job| Some(shop.jobs[job].due? - shop.origin)).max(0))
        }
        Objective::TotalCompletionTime => by_weight(shop, objective, completion),
        Objective::TotalWeightedCompletionTime => relaxation.weighted_completion() / per_unit,
        Objective::TotalFlowTime => by_weight(shop, objective, completion) - releases(),
        Objective::MeanFlowTime => (by_weight(shop, objective, completion) - releases()) / shop.jobs.len() as f64,
        Objective::TotalTardiness | Objective::TotalWeightedTardiness | Objective::EarlinessTardiness => {
            by_weight(shop, objective, tardiness)
        }
        Objective::TardyJobs | Objective::WeightedTardyJobs => by_weight(shop, objective, tardy),
        Objective::MachineIdleTime => -objective.offset(shop),
        Objective::TotalSetupTime => shop.resolution.units(least_setup(shop)),
        Objective::TotalCost => least_cost(shop),
        Objective::PlanChanges => 0.0,
    };
    // Layering ignores some weight. That gives a valid bound only if no job completes before the origin.
    let is_layered = objective == Objective::TotalWeightedCompletionTime && relaxation.completes_after_origin();
    if is_layered { bound.max(by_weight(shop, objective, completion)) } else { bound }
}

/// The share of a setup or of a machine's time that surely belongs to one mode. In a batch, that is its share of the
/// size.
fn own_share(shop: &Shop, mode: &Mode) -> f64 {
    let operation = &shop.operations[mode.operation];
    let room = shop.machines[mode.machine].batch_size;
    room.map_or(1.0, |room| if operation.has_started() { 0.0 } else { operation.size as f64 / room as f64 })
}

fn least_cost(shop: &Shop) -> f64 {
    let cost = |mode: &Mode| {
        let setup = if shop.operations[mode.operation].has_started() { 0 } else { shop.least_setup(mode) };
        mode.cost + own_share(shop, mode) * shop.charge(mode.machine, mode.duration + setup)
    };
    on_best_routes(shop, cost)
}

/// The least sum of a value over the modes of a plan.
fn on_best_routes(shop: &Shop, value: impl Fn(&Mode) -> f64) -> f64 {
    let least = |at: OperationId| shop.modes_of(at).iter().map(&value).fold(f64::INFINITY, f64::min);
    let on_route = |job: &Job, route: usize| job.operations_on(route).map(least).sum::<f64>();
    shop.jobs.iter().map(|job| job.open_routes().map(|it| on_route(job, it)).fold(f64::INFINITY, f64::min)).sum()
}

/// The setups that have happened, the operations' own, and the changes of family that no order avoids.
fn least_setup(shop: &Shop) -> Time {
    let own = |mode: &Mode| {
        let past = shop.operations[mode.operation].fixed.and_then(|fixed| fixed.past_setup);
        (own_share(shop, mode) * past.unwrap_or(shop.least_setup(mode)) as f64).floor()
    };
    let own = on_best_routes(shop, own) as Time;
    if shop.operations.iter().any(|operation| operation.has_started()) {
        return own;
    }
    own + Entries::new(shop).least_changeovers(shop).max(along_a_line(shop).unwrap_or(0))
}

/// Bounds a weighted sum by a sum of unweighted ones. Each layer of weight counts the jobs that are at least that
/// heavy.
fn by_weight(shop: &Shop, objective: Objective, unweighted: impl Fn(&[JobId]) -> f64) -> f64 {
    const MOST_LAYERS: usize = 12;
    let weight = |job: JobId| objective.weight(&shop.jobs[job]);
    let counts = |job: &JobId| !objective.needs_due_dates() || shop.jobs[*job].due.is_some();
    let jobs: Vec<JobId> = shop.jobs.ids().filter(counts).collect();
    let mut levels: Vec<f64> = jobs.iter().map(|&job| weight(job)).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let mut below = 0.0;
    let mut total = 0.0;
    for &level in levels.iter().step_by(levels.len().div_ceil(MOST_LAYERS).max(1)) {
        let heavy: Vec<JobId> = jobs.iter().copied().filter(|&job| weight(job) >= level).collect();
        total += (level - below) * unweighted(&heavy);
        below = level;
    }
    total
}
