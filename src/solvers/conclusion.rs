//! Runs a task's algorithm, then times, checks and values what it found.

use std::time::Duration;

use rayon::prelude::*;
use serde_json::{Map, Value};

use super::Kept;
use super::archive::{Archive, covers, outweighs};
use super::construct::{dispatch, right_shift, warm_start};
use super::reporting::{self, Effort};
use super::{Align, Answer, Candidate, Control, Found, StopReason, Task, auto};
use crate::model::{ActivityList, Objective, Risk, Schedule, rounded};
use crate::schedule::{Timer, aligned_late, check, lower_bound, postpone_setups};
use crate::simulation::Forecast;

#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    /// Its times at mean durations.
    pub schedule: Schedule,
    pub values: Vec<f64>,
    pub forecast: Option<Forecast>,
    /// Present if the task has an earlier plan.
    pub plan_changes: Option<usize>,
}

#[derive(Debug)]
pub struct Conclusion {
    /// Sorted by the objectives in their order, best first.
    pub front: Vec<Solution>,
    pub recommended: usize,
    /// `None` while the search goes on.
    pub reason: Option<StopReason>,
    pub optimal: bool,
    pub lower_bounds: Vec<(Objective, f64)>,
    /// What the plan for mean durations costs in the same scenarios as the front.
    pub values_for_means: Option<Vec<f64>>,
    pub statistics: Map<String, Value>,
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(
        "No schedule was found that keeps the hard rules. {0} Move or release these pins, deadlines or longest \
         waits, add capacity, or let `auto` search for longer."
    )]
    NoFeasiblePlan(String),
    #[error("The solver made a schedule that fails the check, which is a bug in Shopwright: {0}")]
    InvalidSchedule(String),
}

/// Solves on the current rayon pool.
pub fn solve(task: &Task, control: &Control) -> Result<Conclusion, Failure> {
    let shop = &task.shop;
    let bounds = general_bounds(task);
    control.reserve(time_to_conclude(task));
    if let Some(candidate) = kept_candidate(task) {
        let found = Found::new([candidate], StopReason::Completed);
        let task = &Task { align: Align::Early, ..task.clone() };
        let conclusion = conclude(task, found, bounds, reporting::final_effort(task), control)?;
        return Ok(Conclusion { reason: Some(StopReason::Completed), ..conclusion });
    }
    let mut found = (task.algorithm.profile().run)(task, control);
    if found.candidates.is_empty() {
        // The run was stopped before its first plan, and any plan serves the user better than none.
        let mut plans = [right_shift::plans(task), warm_start::plans(shop, &task.head_start)].concat();
        plans.push(dispatch::any_plan(shop));
        found.candidates.extend(plans.iter().filter_map(|plan| task.candidate(plan.clone())));
        found.closest = found.closest.into_iter().chain(plans).min_by_key(|plan| Timer::outcome(shop, plan).violation);
    }
    let proved = found.reason == StopReason::Optimal;
    let reason = if proved { found.reason } else { control.reason().unwrap_or(found.reason) };
    control.report("checking", 0.0);
    Ok(Conclusion { reason: Some(reason), ..conclude(task, found, bounds, reporting::final_effort(task), control)? })
}

/// The schedule that the task asks to keep, if it is still feasible.
fn kept_candidate(task: &Task) -> Option<Candidate> {
    match task.kept? {
        Kept::WarmStart if task.is_split() => auto::split_warm_start(task),
        Kept::WarmStart => task.candidate(right_shift::unchanged(task)?),
        Kept::HeadStart => {
            task.candidate(warm_start::plan_as_scheduled(&task.shop, &Schedule { operations: task.head_start.clone() }))
        }
    }
}

/// The best so far of a running search, as a conclusion of its own.
pub fn snapshot(task: &Task, control: &Control, best: &Candidate) -> Result<Conclusion, Failure> {
    let found = Found::new([best.clone()], StopReason::Completed);
    conclude(task, found, general_bounds(task), reporting::IN_PASSING, control)
}

fn general_bounds(task: &Task) -> Vec<(Objective, f64)> {
    // By Jensen's inequality, a bound at mean durations holds for an expected cost if the cost is convex in the
    // durations.
    let is_convex = !task.shop.has(crate::model::Feature::Calendars) && !matches!(task.risk, Risk::Quantile(_));
    let holds = |objective: &Objective| !task.shop.is_random() || (is_convex && !objective.counts_jobs());
    task.objectives.iter().copied().filter(holds).map(|goal| (goal, lower_bound(&task.shop, goal))).collect()
}

fn time_to_conclude(task: &Task) -> Duration {
    const SECONDS_PER_OPERATION: f64 = 1e-6;
    let points = if task.wants_front() { 60.0 } else { 3.0 };
    let estimating = if task.shop.is_random() { reporting::seconds_to_estimate(task, points as usize) } else { 0.0 };
    let needed = 0.005 + estimating + points * task.shop.operations.len() as f64 * SECONDS_PER_OPERATION;
    Duration::from_secs_f64(needed.min(task.stop.seconds.unwrap_or(0.0) / 2.0))
}

fn conclude(
    task: &Task,
    mut found: Found,
    mut lower_bounds: Vec<(Objective, f64)>,
    effort: Effort,
    control: &Control,
) -> Result<Conclusion, Failure> {
    let shop = &task.shop;
    let mut candidates = best_of(task, std::mem::take(&mut found.candidates));
    let mut is_proved = found.reason == StopReason::Optimal;
    if task.align == Align::Late {
        let before: Vec<_> = candidates.iter().map(|candidate| candidate.values.clone()).collect();
        candidates.par_iter_mut().for_each(|candidate| align_late(task, candidate));
        is_proved &= candidates.iter().zip(before).all(|(candidate, before)| covers(&candidate.values, &before));
    }
    let mut solutions =
        candidates.par_iter().map(|candidate| checked(task, candidate)).collect::<Result<Vec<_>, _>>()?;

    let mut values_for_means = None;
    if shop.is_random() {
        let plans = candidates.iter().filter_map(|candidate| match &candidate.answer {
            Answer::Plan(plan) => Some(plan),
            Answer::Split(_) => None,
        });
        let plans: Vec<&ActivityList> = plans.chain(&found.plan_for_means).collect();
        let mut forecasts = reporting::estimate(task, control, &plans, effort).into_iter();
        let values = |forecast: &Forecast| forecast.estimates.iter().map(|estimate| rounded(estimate.value)).collect();
        for (solution, forecast) in solutions.iter_mut().zip(&mut forecasts) {
            solution.values = values(&forecast);
            solution.forecast = Some(forecast);
        }
        values_for_means = forecasts.next().as_ref().map(values);
    }

    // Fresh estimates may show a point to be dominated, but the recommendation rests on the search's own values.
    let mut fresh = Archive::default();
    let mut as_searched = Archive::default();
    for (solution, candidate) in solutions.into_iter().zip(candidates) {
        fresh.offer(&solution.values.clone(), || (solution, candidate.values));
    }
    fresh.points.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    let mut front = Vec::new();
    for (_, (solution, values)) in fresh.points {
        as_searched.points.push((values, ()));
        front.push(solution);
    }
    let best = front.first().ok_or_else(|| Failure::NoFeasiblePlan(broken_rules(task, found.closest.as_ref())))?;

    for (objective, proved) in found.bounds {
        lower_bounds.iter_mut().filter(|bound| bound.0 == objective).for_each(|bound| bound.1 = bound.1.max(proved));
    }
    lower_bounds.iter_mut().for_each(|(objective, bound)| *bound = objective.reported(shop, *bound));
    let bounds: Vec<f64> = lower_bounds.iter().map(|bound| bound.1).collect();
    // Values that are rounded alike are compared exactly: a tolerance would grow with the date.
    let optimal =
        is_proved || (!shop.is_random() && best.values.iter().zip(bounds).all(|(value, bound)| *value <= bound));
    lower_bounds.retain(|&(objective, bound)| front.iter().all(|point| is_below(task, objective, bound, point)));
    let recommended = as_searched.recommended(auto::repair_weights(task).as_deref());
    let statistics = found.statistics;
    Ok(Conclusion { front, recommended, reason: None, optimal, lower_bounds, values_for_means, statistics })
}

/// Sampling noise can take an estimate below a tight bound, which would only confuse. More than that is a bug.
fn is_below(task: &Task, objective: Objective, bound: f64, point: &Solution) -> bool {
    const STANDARD_ERRORS: f64 = 6.0;
    /// A margin for rare events that a sample lacks, and for the kernel's rounding.
    const UNSEEN: f64 = 1e-3;
    let column = task.objectives.iter().position(|&listed| listed == objective).unwrap_or(0);
    let value = point.values[column];
    let estimate = point.forecast.as_ref().map(|it| &it.estimates[column]);
    let noise = estimate.map_or(0.0, |it| STANDARD_ERRORS * it.standard_error + UNSEEN * value.abs().max(1.0));
    debug_assert!(bound <= value + noise, "the bound {bound} of {objective:?} is above a plan's {value}");
    bound <= value
}

/// Plans backward. The values become those of the schedule that results.
fn align_late(task: &Task, candidate: &mut Candidate) {
    let Answer::Plan(plan) = &candidate.answer else { return };
    let plan = aligned_late(&task.shop, plan);
    if !task.shop.is_random() {
        candidate.values = Timer::outcome(&task.shop, &plan).values(&task.shop, &task.objectives);
    }
    candidate.answer = Answer::Plan(plan);
}

/// Which rules a plan breaks, for which jobs and by how much.
fn broken_rules(task: &Task, closest: Option<&ActivityList>) -> String {
    const MOST_TOLD: usize = 10;
    let mut broken = closest.map_or(Vec::new(), |plan| check(&task.shop, &Timer::schedule(&task.shop, plan)));
    if broken.is_empty() {
        return "The closest plan changes frozen work: shorten the `freeze`.".into();
    }
    broken.sort_by_key(|violation| !violation.is_of_a_hard_rule());
    let told: Vec<&str> = broken.iter().take(MOST_TOLD).map(|violation| violation.detail.as_str()).collect();
    let more =
        if broken.len() > told.len() { format!("; and {} more", broken.len() - told.len()) } else { String::new() };
    format!("In the closest plan, {}{more}.", told.join("; "))
}

/// The non-dominated candidates, or the one best by the weights or in the objectives' order.
fn best_of(task: &Task, candidates: Vec<Candidate>) -> Vec<Candidate> {
    if !task.wants_front() {
        let best = candidates
            .into_iter()
            .reduce(|best, next| if outweighs(&task.weights, &next.values, &best.values) { next } else { best });
        return best.into_iter().collect();
    }
    let mut archive = Archive::default();
    for Candidate { values, answer } in candidates {
        archive.offer(&values, || answer);
    }
    archive.points.into_iter().map(|(values, answer)| Candidate { values, answer }).collect()
}

fn checked(task: &Task, candidate: &Candidate) -> Result<Solution, Failure> {
    let mut schedule = match &candidate.answer {
        Answer::Plan(plan) if task.shop.is_random() || plan.holds.is_empty() => Timer::schedule(&task.shop, plan),
        Answer::Plan(plan) => {
            let mut plan = plan.clone();
            Timer::drop_idle_holds(&task.shop, &mut plan);
            Timer::schedule(&task.shop, &plan)
        }
        Answer::Split(schedule) => schedule.clone().shifted(task.shop.origin),
    };
    postpone_setups(&task.shop, &mut schedule);
    if let Some(violation) = check(&task.shop, &schedule).into_iter().next() {
        return Err(Failure::InvalidSchedule(violation.detail));
    }
    let values = schedule.outcome(&task.shop).reported(&task.shop, &task.objectives);
    let plan_changes = task.baseline.as_ref().map(|baseline| baseline.changed_by(&task.shop, &schedule).len());
    Ok(Solution { schedule, values, forecast: None, plan_changes })
}
