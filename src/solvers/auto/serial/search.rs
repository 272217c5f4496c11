//! The search on priority lists as a whole, from its first list to its plan.

use super::justification::{Search, Solution};
use super::model::Model;
use super::packing::Packed;
use super::project::{Direction, NO_TAIL};
use super::windows::{improve_windows, window_size};
use crate::model::{ActivityList, Feature, JobId, Objective, Shop, ShopKind, Time};
use crate::solvers::auto::engine::{Context, Goal, Improver, Scored, Worker, effort, relink};

/// The effort after which a new run pays more than going on, for each pair of operations.
const EFFORT_PER_PAIR: u64 = 8000;
const EFFORT_PER_PAIR_WITH_CHAINS: u64 = 1500;
/// The percent of a run that goes to the whole of a long plan before its windows, which cannot reorder whole jobs.
const BEFORE_WINDOWS: u64 = 10;
/// For a sum over jobs every move packs the whole plan, which takes too long beyond so many operations.
const MOST_OPERATIONS_FOR_A_SUM: usize = 600;

/// Whether the shop has what this search is good at, which is like units to choose from or work that is tied together,
/// and the goal is one that no earlier completion makes worse.
pub fn suits(context: &Context, goal: &Goal) -> bool {
    let shop = context.shop;
    let is_for_length = goal.sole().is_some_and(Objective::is_maximum);
    let is_for_a_sum =
        goal.counted().all(Objective::is_regular_sum) && shop.operations.len() <= MOST_OPERATIONS_FOR_A_SUM;
    let has_pools = [Feature::Capacities, Feature::Resources, Feature::Waits].into_iter().any(|it| shop.has(it));
    let has_like_machines = is_for_length && shop.has(Feature::Alternatives);
    shop.kind == ShopKind::Job
        && has_few_arcs(shop)
        && (is_for_length || is_for_a_sum)
        && (has_pools || has_like_machines)
}

/// Between two jobs that wait for each other, a project has an arc for each pair of their lots.
pub fn has_few_arcs(shop: &Shop) -> bool {
    const MOST_PAIRS: usize = 1_000_000;
    let lots = |job: &JobId| shop.jobs[*job].lots.unwrap_or(1);
    shop.jobs.ids().map(|job| lots(&job) * shop.jobs[job].earlier_jobs.iter().map(lots).sum::<usize>()).sum::<usize>()
        <= MOST_PAIRS
}

/// Where jobs pass through long routes, the makespan is decided at the ends of the plan, by the order of whole jobs.
/// Windows then only pay in a plan that is too long for a search as a whole.
fn suits_windows(context: &Context, goal: &Goal) -> bool {
    const LONG_ROUTE: usize = 3;
    const TOO_LONG: usize = 3000;
    let shop = context.shop;
    let has_long_routes = !shop.has(Feature::Branches) && shop.operations.len() >= LONG_ROUTE * shop.jobs.len();
    // A window does not know what the rest of the plan takes and makes.
    let has_free_materials = shop.has(Feature::Production) || shop.has(Feature::AlternativeMaterials);
    goal.sole() == Some(Objective::Makespan)
        && !has_free_materials
        && (!has_long_routes || shop.operations.len() > TOO_LONG)
}

/// The plan of a rule: the activity that must start soonest goes first, in its shortest alternative.
pub fn first_plan(context: &Context, goal: &Goal, model: &Model) -> Option<ActivityList> {
    let shop = context.shop;
    let project = &model.project;
    let shortest = |range: std::ops::Range<u32>| range.min_by_key(|&at| model.alternatives[at as usize].length);
    let alternatives: Vec<u32> = project.activities.iter().filter_map(|it| shortest(it.alternatives.clone())).collect();
    let last_due = shop.jobs.iter().filter_map(|job| job.due).max().unwrap_or(0);
    let minds_due_dates = goal.counted().any(Objective::needs_due_dates);
    let mut latest_starts = vec![0; alternatives.len()];
    for (number, activity) in project.activities.iter().enumerate().rev() {
        let job = shop.job_of(activity.operation);
        let due = job.due.filter(|_| minds_due_dates).unwrap_or(last_due).min(job.deadline.unwrap_or(-NO_TAIL));
        let needed = project.waits_for(number, Direction::Backward).iter();
        let end = needed.map(|arc| latest_starts[arc.other as usize] - arc.lag).fold(due, Time::min);
        latest_starts[number] = end - model.alternatives[alternatives[number] as usize].length;
    }
    let units = vec![Default::default(); if model.has_named_units() { alternatives.len() } else { 0 }];
    let choices = Packed { alternatives, units, ..Packed::default() };
    model.plan(context, goal, &Search::new(context, goal, model).first(project, latest_starts, choices, &mut 0)?.packed)
}

pub struct SerialSearch<'a>(pub &'a Model<'a>);

impl SerialSearch<'_> {
    fn solution_of(&self, search: &mut Search, plan: &ActivityList, worker: &mut Worker) -> Option<Solution> {
        let (keys, choices) = self.0.choices_of(plan);
        search.first(&self.0.project, keys, choices, &mut worker.spent)
    }

    fn plan_of(
        &self,
        context: &Context,
        goal: &Goal,
        solution: &Solution,
        worker: &mut Worker,
    ) -> Option<ActivityList> {
        let plan = self.0.plan(context, goal, &solution.packed)?;
        let each = effort::serial::NAMED_AT_THE_END * if self.0.is_exact { 1 } else { 4 };
        worker.spent += effort::of(2 * plan.mode_ids.len() + plan.held.len(), each);
        Some(plan)
    }
}

impl Improver for SerialSearch<'_> {
    fn natural_effort(&self, context: &Context, _: &Goal) -> u64 {
        let per_pair = if context.shop.has(Feature::Waits) { EFFORT_PER_PAIR_WITH_CHAINS } else { EFFORT_PER_PAIR };
        per_pair * (context.shop.operations.len() as u64).pow(2)
    }

    fn improve(&self, context: &Context, goal: &Goal, start: &ActivityList, heat: f64, worker: &mut Worker) -> Scored {
        let project = &self.0.project;
        let search = &mut Search::new(context, goal, self.0);
        let is_for_length = goal.sole().is_some_and(Objective::is_maximum);
        let least = if is_for_length { goal.least_makespan(context.shop) as f64 } else { goal.floor() };
        let plan = self.solution_of(search, start, worker).and_then(|first| {
            let mut best = first;
            if let Some(size) = window_size(&best.packed).filter(|_| suits_windows(context, goal)) {
                best = search.anneal(project, best, heat, least, worker.budget / 100 * BEFORE_WINDOWS, worker);
                best = improve_windows(search, project, best, size, least, worker);
            }
            best = search.anneal(project, best, heat, least, u64::MAX, worker);
            self.plan_of(context, goal, &best, worker)
        });
        goal.conclude(context, plan.unwrap_or_else(|| start.clone()), worker)
    }

    fn cross(
        &self,
        context: &Context,
        mother: &ActivityList,
        father: &ActivityList,
        worker: &mut Worker,
    ) -> ActivityList {
        let goal = &Goal::only(context, 0);
        let child = relink(context.shop, mother, father, worker);
        let solution = self.solution_of(&mut Search::new(context, goal, self.0), &child, worker);
        solution.and_then(|solution| self.plan_of(context, goal, &solution, worker)).unwrap_or_else(|| mother.clone())
    }
}
