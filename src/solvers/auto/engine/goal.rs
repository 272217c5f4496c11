//! The one number that a search minimises.

use rand::RngExt;

use super::context::{Context, typical};
use super::effort;
use super::retiming::with_best_holds;
use super::rounds::{Scored, Worker};
use crate::model::{ActivityList, JobId, Objective, Outcome, Shop, ShopKind, Time};
use crate::simulation::Random;

/// The price of a cap that no search should pass, as a factor on its objective's weight.
const STRICT: f64 = 1000.0;
/// While hard rules are broken, a change costs as much as a violation of this share of a typical operation.
const CHANGE_IN_A_REPAIR: f64 = 0.02;

/// A weighted sum of the task's objectives, some of which may be capped; or, with no weights, feasibility.
#[derive(Clone)]
pub struct Goal {
    objectives: Vec<Objective>,
    pub weights: Vec<f64>,
    /// For each of the first objectives, a value not to exceed, and the price of each unit beyond it.
    caps: Vec<(f64, f64)>,
    /// A lower bound on the cost.
    floor: f64,
}

impl Goal {
    pub fn feasibility(context: &Context) -> Self {
        Self { objectives: context.task.objectives.clone(), weights: Vec::new(), caps: Vec::new(), floor: 0.0 }
    }

    pub fn weighted(context: &Context, weights: Vec<f64>) -> Self {
        let floor = weights.iter().zip(context.bounds).map(|(weight, bound)| weight * bound).sum();
        let floor = if context.samples.is_some() { f64::NEG_INFINITY } else { floor };
        Self { objectives: context.task.objectives.clone(), weights, caps: Vec::new(), floor }
    }

    pub fn only(context: &Context, objective: usize) -> Self {
        Self::weighted(context, (0..context.bounds.len()).map(|at| f64::from(at == objective)).collect())
    }

    /// Minimises one objective, with all before it capped at their values in `reached`.
    pub fn under(context: &Context, objective: usize, reached: &[f64]) -> Self {
        // The price is low enough for a search to pass through plans that exceed a cap. It never returns them.
        let scale = |at: usize| cost_scale(context, context.task.objectives[at]);
        // A cap on changes is strict, since each change can gain so much that a search would never come back.
        let scales = |at: usize| if context.task.objectives[at] == Objective::PlanChanges { STRICT } else { 2.0 };
        let caps = (0..objective).map(|at| (reached[at], scales(at) * scale(objective) / scale(at))).collect();
        Self { caps, ..Self::only(context, objective) }
    }

    /// Minimises all objectives, each weighted by its cost scale and capped at its value in `reached`.
    pub fn within(context: &Context, reached: &[f64]) -> Self {
        let scales: Vec<f64> = context.task.objectives.iter().map(|&it| cost_scale(context, it)).collect();
        let weights: Vec<f64> = scales.iter().map(|scale| scales[0] / scale).collect();
        let caps =
            reached.iter().zip(&weights).filter(|_| weights.len() > 1).map(|(&most, weight)| (most, STRICT * weight));
        Self { caps: caps.collect(), ..Self::weighted(context, weights) }
    }

    /// What one more change against the baseline costs, once the caps are reached.
    pub fn change_price(&self, context: &Context) -> f64 {
        let Some(baseline) = &context.shop.baseline else { return 0.0 };
        if self.seeks_feasibility() {
            return CHANGE_IN_A_REPAIR * context.typical_duration as f64;
        }
        let share =
            |at: usize| f64::from(at == 0) * baseline.price + f64::from(self.objectives[at] == Objective::PlanChanges);
        let prices = self.weights.iter().copied().enumerate().chain(self.caps.iter().map(|cap| cap.1).enumerate());
        prices.map(|(at, price)| price * share(at)).sum()
    }

    /// Whether the search should stay near the baseline, because work is frozen or changes have a real price.
    pub fn is_steady(&self, context: &Context) -> bool {
        /// A price below this share of the cost scale does not count.
        const NEGLIGIBLE: f64 = 0.02;
        let is_frozen = context.shop.baseline.as_ref().is_some_and(|baseline| baseline.at_stake().frozen > 0);
        is_frozen || self.change_price(context) > NEGLIGIBLE * self.cost_scale(context)
    }

    /// Whether it has no caps. It then means the same in a shop whose values differ by a constant.
    pub fn is_free_of_caps(&self) -> bool {
        self.caps.is_empty() && !self.seeks_feasibility()
    }

    /// The same goal, whose search goes on to the end of its budget whatever it finds.
    pub fn unbounded(self) -> Self {
        Self { floor: f64::NEG_INFINITY, ..self }
    }

    pub fn seeks_feasibility(&self) -> bool {
        self.weights.is_empty()
    }

    /// The objective, if just one counts and none is capped.
    pub fn sole(&self) -> Option<Objective> {
        self.main().filter(|_| self.caps.is_empty())
    }

    /// The objective, if just one has a weight.
    pub fn main(&self) -> Option<Objective> {
        let mut counted = self.objectives.iter().zip(&self.weights).filter(|(_, weight)| **weight > 0.0);
        counted.next().filter(|_| counted.next().is_none()).map(|(objective, _)| *objective)
    }

    /// The cost by which plans are ranked. It is infinite for a plan that is infeasible or exceeds a cap.
    #[inline]
    pub fn cost(&self, values: &[f64], violation: Time) -> f64 {
        if self.seeks_feasibility() {
            violation as f64
        } else if violation > 0 || self.caps.iter().zip(values).any(|(cap, value)| *value > cap.0 + 1e-7) {
            f64::INFINITY
        } else {
            self.sum(values)
        }
    }

    pub fn cost_of(&self, scored: &Scored) -> f64 {
        self.cost(&scored.values, scored.violation)
    }

    #[inline]
    pub fn sum(&self, values: &[f64]) -> f64 {
        self.weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
    }

    #[inline]
    pub fn penalty(&self, values: &[f64]) -> f64 {
        self.caps.iter().zip(values).map(|((cap, price), value)| price * (value - cap).max(0.0)).sum()
    }

    /// A count of late jobs is flat nearly everywhere. This slope leads towards saving those that are nearly on time.
    #[inline]
    pub fn slope(&self, context: &Context, outcome: &Outcome) -> f64 {
        let counts = self.objectives.iter().zip(&self.weights).filter(|(objective, _)| objective.counts_jobs());
        let of_objective = |(objective, weight): (&Objective, &f64)| {
            let jobs = context.shop.jobs.iter().zip(&outcome.completions);
            let lateness = jobs.map(|(job, end)| (objective.weight(job), job.due.map_or(0, |due| (end - due).max(0))));
            let nearness = |late: Time| late as f64 / (late + 3 * context.typical_duration) as f64;
            weight * lateness.map(|(weight, late)| weight * nearness(late)).sum::<f64>()
        };
        counts.map(of_objective).sum()
    }

    pub fn cost_scale(&self, context: &Context) -> f64 {
        let scales: Vec<f64> = self.objectives.iter().map(|&objective| cost_scale(context, objective)).collect();
        if self.seeks_feasibility() { context.typical_duration as f64 } else { self.sum(&scales) }
    }

    pub fn is_least(&self, cost: f64) -> bool {
        let scale = self.weights.iter().copied().fold(if self.seeks_feasibility() { 1.0 } else { 0.0 }, f64::max);
        cost - 1e-13 * cost.abs() - 1e-7 * scale <= self.floor
    }

    pub fn weight_of(&self, objective: Objective) -> f64 {
        self.objectives.iter().zip(&self.weights).filter(|(own, _)| **own == objective).map(|(_, weight)| weight).sum()
    }

    /// A lower bound on the cost.
    pub fn floor(&self) -> f64 {
        self.floor
    }

    /// Whether, for all that is known, a plan may cost nothing.
    pub fn has_no_bound(&self) -> bool {
        self.floor == 0.0
    }

    /// Whether a search from this plan is unlikely to meet the bound. A bound of 0, such as no job late, is often met
    /// unless the plan costs many times the cost scale.
    pub fn is_far_from_least(&self, context: &Context, plan: &Scored) -> bool {
        const FAR: f64 = 1.06;
        const FAR_FROM_NOTHING: f64 = 50.0;
        let near = if self.has_no_bound() { FAR_FROM_NOTHING * self.cost_scale(context) } else { FAR * self.floor };
        self.floor >= 0.0 && !self.seeks_feasibility() && self.cost_of(plan) > near
    }

    /// The plan with the best holds for its order, if those are better than its own.
    pub fn retimed(&self, context: &Context, plan: Scored, spent: &mut u64) -> Scored {
        /// With more operations than this, retiming would take a run noticeably beyond its time limit.
        const MOST_AFTER_THE_END: usize = 5000;
        let may_pay = context.may_hold && self.counted().any(|it| it == Objective::EarlinessTardiness);
        let is_too_late = plan.plan.mode_ids.len() > MOST_AFTER_THE_END && context.control.stopped();
        if !may_pay || is_too_late || context.samples.is_some() {
            return plan;
        }
        let (held, visits) = with_best_holds(context.shop, &plan.plan);
        *spent += effort::of(visits, effort::anneal::RETIMED);
        let held = context.score(held);
        context.publish(&held);
        if self.cost_of(&held) < self.cost_of(&plan) { held } else { plan }
    }

    /// Ends a worker's search with its best plan.
    pub fn conclude(&self, context: &Context, plan: ActivityList, worker: &mut Worker) -> Scored {
        let best = self.retimed(context, context.score(plan), &mut worker.spent);
        context.publish(&best);
        if self.is_least(self.cost_of(&best)) {
            worker.end_with_optimum(&best);
        }
        best
    }

    /// What a plan costs with the rules that it breaks at their least price.
    pub fn priced(&self, context: &Context, plan: &Scored) -> f64 {
        if self.seeks_feasibility() || context.samples.is_some() {
            return self.cost_of(plan);
        }
        self.sum(&plan.values) + self.penalty(&plan.values) + self.violation_price(context) * plan.violation as f64
    }

    /// The least price of a tick of violation. Breaking a rule by one operation's length costs a few times the cost
    /// scale.
    pub fn violation_price(&self, context: &Context) -> f64 {
        const STEPS: f64 = 5.0;
        STEPS * self.cost_scale(context) / context.typical_duration as f64
    }

    /// The objectives that have a weight or a cap.
    pub fn counted(&self) -> impl Iterator<Item = Objective> {
        let counts =
            |&(at, _): &(usize, &Objective)| at < self.caps.len() || self.weights.get(at).is_some_and(|&it| it > 0.0);
        self.objectives.iter().enumerate().filter(counts).map(|(_, &objective)| objective)
    }

    /// What a completion adds to the objectives that are sums over jobs.
    #[inline]
    pub fn job_cost(&self, shop: &Shop, job: JobId, completion: Time) -> f64 {
        let term = |(objective, weight): (&Objective, &f64)| weight * objective.term(shop, &shop.jobs[job], completion);
        self.objectives.iter().zip(&self.weights).map(term).sum()
    }

    /// The lower bound of a goal that is the makespan alone, counted from the shop's origin.
    pub fn least_makespan(&self, shop: &Shop) -> Time {
        let weight: f64 = self.weights.iter().sum();
        (self.floor / weight * shop.resolution.0 as f64 + 1e-3).floor().max(-1e18) as Time
    }

    pub fn best<'a>(&self, plans: &'a [Scored]) -> &'a Scored {
        plans.iter().min_by(|a, b| self.cost_of(a).total_cmp(&self.cost_of(b))).expect("a search has a seed")
    }

    /// Draws a job that should complete sooner. Returns `None` when no job is a better choice than another.
    pub fn pick_job(&self, shop: &Shop, outcome: &Outcome, random: &mut Random) -> Option<JobId> {
        let at = (0..4).map(|_| random.random_range(0..self.objectives.len()));
        let at = { at }.find(|&at| at < self.caps.len() || self.weights.get(at).is_some_and(|&weight| weight > 0.0))?;
        let objective = self.objectives[at];
        let count = shop.jobs.len();
        let lateness = |job: JobId| match (objective.needs_due_dates(), shop.jobs[job].due) {
            (true, due) => due.map_or(0, |due| outcome.completions[job] - due),
            (false, _) => outcome.completions[job],
        };
        match objective {
            _ if !objective.is_of_completions() => None,
            _ if objective.is_maximum() => {
                let first = random.random_range(0..count);
                (first..count).chain(0..first).map(JobId::new).max_by_key(|&job| lateness(job))
            }
            _ => (0..count.min(30)).map(|_| shop.jobs.ids().draw(random)).find(|&job| lateness(job) > 0),
        }
    }
}

/// The scale of an objective's small changes. Temperatures are set by it, so that no unit of time or cost matters.
pub fn cost_scale(context: &Context, objective: Objective) -> f64 {
    let shop = context.shop;
    let duration = context.shop.resolution.units(context.typical_duration);
    let weight = if objective.is_weighted() { context.typical_weight } else { 1.0 };
    let is_flow = shop.kind == ShopKind::Flow;
    match objective {
        Objective::TardyJobs | Objective::WeightedTardyJobs => weight * 0.06,
        Objective::Makespan | Objective::MaxTardiness => duration * if is_flow { 0.02 } else { 0.06 },
        Objective::MeanFlowTime => duration / shop.jobs.len() as f64,
        Objective::MachineIdleTime => duration * 0.03 * shop.machines.len() as f64,
        Objective::TotalSetupTime => {
            let setups = shop.machines.iter().map(|machine| machine.longest_setup());
            let setups =
                setups.chain(shop.modes.iter().map(|mode| mode.setup)).map(|setup| shop.resolution.units(setup));
            0.1 * typical(setups.filter(|&setup| setup > 0.0), 2).max(1e-3)
        }
        Objective::TotalCost => {
            let costs = shop.modes.iter().map(|mode| mode.cost + shop.charge(mode.machine, mode.duration + mode.setup));
            0.05 * typical(costs.filter(|&cost| cost > 0.0), 2).max(1e-6)
        }
        Objective::EarlinessTardiness => 0.5 * weight * duration,
        Objective::PlanChanges => 1.0,
        _ => weight * duration,
    }
}
