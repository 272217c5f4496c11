//! Fits a dispatching rule to the shop at hand. In a large shop the rule decides which jobs go first, which moves of
//! single operations would take too long to find out.

use rand::RngExt;

use crate::model::{Objective, OperationId, Shop, ShopKind, Time};
use crate::solvers::auto::engine::{Context, Goal, Scored, Worker};
use crate::solvers::construct::dispatch::{self, Priority, Waiting};

const WINDOW: usize = 60;

/// The rule's parameters, each from 0 to 1. They are the weights of the rest of the job against the next operation, of
/// work on busy machines, and of slack, lead time, setups and faster alternatives.
type RuleWeights = [f64; 6];

pub fn suits(context: &Context, goal: &Goal) -> bool {
    let is_sum_over_jobs = |objective: Objective| !objective.is_maximum() && objective.is_of_completions();
    let is_large = context.shop.jobs.len() >= 30 && context.shop.operations.len() >= 200;
    is_large
        && !context.shop.is_factory()
        && context.samples.is_none()
        && !context.may_hold
        && goal.main().is_some_and(is_sum_over_jobs)
}

/// Hill-climbs over the parameters, and returns the best plan met.
pub fn fit(context: &Context, goal: &Goal, start: &Scored, worker: &mut Worker) -> Scored {
    const MOST_TRIES: usize = 400;
    let shop = context.shop;
    let stopped = || context.control.stopped();
    let (Some(objective), Some(reserved)) = (goal.main(), dispatch::reserve(shop, false, &stopped)) else {
        return start.clone();
    };
    let queue = (shop.jobs.len() / shop.machines.len()).min(WINDOW);
    let effort = (shop.modes.len() * (500 + 15 * queue)) as u64;
    let mut best = start.clone();
    let mut weights = [0.8, 0.4, 0.4, 0.4, 0.3, 0.4];
    let mut least = f64::INFINITY;
    for attempt in 0..MOST_TRIES {
        let reach = if attempt == 0 { 0.0 } else { 0.5 / (1.0 + attempt as f64 / 40.0) };
        let tried: RuleWeights = weights.map(|weight| {
            let nudge = if worker.random.random() { reach * worker.random.random_range(-1.0..1.0) } else { 0.0 };
            (weight + nudge).clamp(0.0, 1.0)
        });
        let Some(plan) = dispatch::on_floor(reserved.clone(), &Rule::new(context, objective, tried), &stopped) else {
            break;
        };
        let scored = context.score(plan);
        let cost = goal.priced(context, &scored);
        if cost < least {
            weights = tried;
            least = cost;
        }
        context.publish(&scored);
        if cost < goal.priced(context, &best) {
            best = scored;
        }
        worker.evaluations += 1;
        if !worker.spend(effort) || goal.is_least(goal.cost_of(&best)) {
            break;
        }
    }
    goal.conclude(context, best.plan, worker)
}

/// Apparent tardiness cost, with the job's remaining work priced by how busy its machines are.
struct Rule<'a> {
    shop: &'a Shop,
    objective: Objective,
    weights: RuleWeights,
    mean_duration: f64,
    /// Per operation: its shortest duration, and the priced work from it to its job's end.
    shortest: Vec<Time>,
    ahead: Vec<f64>,
}

impl<'a> Rule<'a> {
    fn new(context: &Context<'a>, objective: Objective, weights: RuleWeights) -> Self {
        let shop = context.shop;
        let share = |operation: OperationId| shop.shortest(operation) as f64 / shop.modes_of(operation).len() as f64;
        let mut workloads = vec![0.0; shop.machines.len()];
        shop.modes.iter().for_each(|mode| workloads[mode.machine] += share(mode.operation));
        let heaviest = workloads.iter().copied().fold(1.0, f64::max);
        let prices: Vec<f64> =
            workloads.iter().map(|workload| libm::pow(workload / heaviest, 8.0 * weights[1])).collect();
        let mut ahead = vec![0.0; shop.operations.len()];
        for job in &shop.jobs {
            let mut sum = 0.0;
            for at in job.operations.clone().rev() {
                sum += share(at) * shop.modes_of(at).iter().map(|mode| prices[mode.machine]).sum::<f64>();
                ahead[at] = sum;
            }
        }
        let shortest = shop.operations.ids().map(|at| shop.shortest(at)).collect();
        Self { shop, objective, weights, mean_duration: context.typical_duration as f64, shortest, ahead }
    }

    /// The logarithm of the work that it takes to get a unit of weight done.
    fn burden(&self, work: Waiting) -> f64 {
        let rest = if self.shop.kind == ShopKind::Open { work.remaining as f64 } else { self.ahead[work.operation] };
        let blend = self.weights[0] * rest + (1.0 - self.weights[0]) * work.duration as f64;
        let detour = (work.duration - self.shortest[work.operation]) as f64 / self.mean_duration;
        libm::log((blend + 1.0) / self.objective.weight(&self.shop.jobs[work.job]).max(1e-9))
            + 6.0 * self.weights[5] * detour
    }
}

impl Priority for Rule<'_> {
    fn window(&self) -> usize {
        WINDOW
    }

    fn on_arrival(&self, work: Waiting) -> Time {
        (1e6 * self.burden(work)) as Time
    }

    fn now(&self, work: Waiting, place: Time, time: Time, setup: Time) -> f64 {
        let [_, _, slack_weight, lead_weight, setup_weight, _] = self.weights;
        let slack = match (self.objective.needs_due_dates(), self.shop.jobs[work.job].due) {
            (false, _) => 0.0,
            (true, Some(due)) if !(self.objective.counts_jobs() && time + work.remaining > due) => {
                ((due - time) as f64 - (1.0 + 3.0 * lead_weight) * work.remaining as f64).max(0.0)
            }
            // The job costs the same whenever it ends.
            _ => 1e3 * self.mean_duration,
        };
        place as f64 / 1e6
            + (slack_weight * slack_weight * slack + 10.0 * setup_weight * setup as f64) / self.mean_duration
    }
}
