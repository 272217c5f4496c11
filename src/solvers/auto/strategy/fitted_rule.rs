//! Fits a dispatching rule to the shop at hand. In a large shop the rule decides which jobs go first, which moves of
//! single operations would take too long to find out.

use std::sync::Arc;

use rand::RngExt;

use crate::model::{
    Calendar, During, Machine, MachineId, Mode, Objective, OperationId, RouteChoice, Shop, ShopKind, Time,
};
use crate::schedule::{Timer, Urgency, urgencies};
use crate::solvers::auto::engine::{Context, Goal, Openings, Scored, Worker, any_open, effort};
use crate::solvers::construct::dispatch::{self, Priority, Waiting};

/// How many operations from the head of a queue are compared. In a factory, the best may suit the hour or the setup
/// although its job is far from the most urgent.
const WINDOW: usize = 60;
const WINDOW_IN_A_FACTORY: usize = 300;

/// The rule's parameters, each from 0 to 1. They are the weights of the rest of the job against the next operation, of
/// work on busy machines, and of slack, lead time, setups, faster alternatives and unattended work.
type RuleWeights = [f64; 7];

/// The first parameters, and how far the first tries may stray from them. A factory leaves time for only a few tries.
const START: (RuleWeights, f64) = ([0.8, 0.4, 0.4, 0.4, 0.3, 0.4, 0.25], 0.5);
const START_IN_A_FACTORY: (RuleWeights, f64) = ([0.8, 0.7, 0.2, 0.6, 0.38, 0.62, 0.25], 0.2);

pub fn suits(context: &Context, goal: &Goal) -> bool {
    let is_sum_over_jobs = |objective: Objective| !objective.is_maximum() && objective.is_of_completions();
    let is_large = context.shop.jobs.len() >= 30 && context.shop.operations.len() >= 200;
    is_large && context.samples.is_none() && !context.may_hold && goal.main().is_some_and(is_sum_over_jobs)
}

/// Hill-climbs over the parameters, and returns the best plan met.
pub fn fit(context: &Context, goal: &Goal, start: &Scored, worker: &mut Worker) -> Scored {
    const MOST_TRIES: usize = 400;
    /// In a factory, so many tries without a gain end the search.
    const PATIENCE: usize = 25;
    let shop = context.shop;
    let stopped = || context.control.stopped();
    let routes = &RouteChoice::of_plan(shop, &start.plan);
    let urgencies = urgencies(shop, routes, |job| job.due);
    let (Some(objective), Some(reserved)) = (goal.main(), dispatch::reserve(shop, routes, false, &stopped)) else {
        return start.clone();
    };
    let machines = Machines::new(shop, Timer::outcome(shop, &start.plan).completions.into_iter().max().unwrap_or(0));
    let queue = (shop.jobs.len() / shop.machines.len()).min(WINDOW);
    let per_mode = if shop.is_factory() { effort::timetable::DISPATCHED } else { 500 };
    let effort = effort::of(shop.modes.len(), per_mode + 15 * queue as u64);
    let mut best = start.clone();
    let (mut weights, first_reach) = if shop.is_factory() { START_IN_A_FACTORY } else { START };
    let mut least = f64::INFINITY;
    let mut last_gain = 0;
    for attempt in 0..MOST_TRIES {
        let reach = if attempt == 0 { 0.0 } else { first_reach / (1.0 + attempt as f64 / 40.0) };
        let tried: RuleWeights = weights.map(|weight| {
            let nudge = if worker.random.random() { reach * worker.random.random_range(-1.0..1.0) } else { 0.0 };
            (weight + nudge).clamp(0.0, 1.0)
        });
        let rule = Rule::new(context, objective, &machines, &urgencies, tried);
        let Some(plan) = dispatch::on_floor(reserved.clone(), routes, &rule, &stopped) else { break };
        let scored = context.score(plan);
        let cost = goal.priced(context, &scored);
        if cost < least {
            weights = tried;
            least = cost;
            last_gain = attempt;
        }
        context.publish(&scored);
        if cost < goal.priced(context, &best) {
            best = scored;
        }
        worker.evaluations += 1;
        let is_stuck = shop.is_factory() && attempt - last_gain >= PATIENCE;
        if !worker.spend(effort) || is_stuck || goal.is_least(goal.cost_of(&best)) {
            break;
        }
    }
    goal.conclude(context, best.plan, worker)
}

/// What the rule knows of each machine.
struct Machines {
    /// How busy it is, as a share of the busiest.
    utilisations: Vec<f64>,
    /// If it has setters who keep hours, the calendars that must be open for a setup.
    setup_hours: Vec<Vec<Arc<Calendar>>>,
}

impl Machines {
    /// `end` is that of some plan.
    fn new(shop: &Shop, end: Time) -> Self {
        let mut workloads = vec![0.0; shop.machines.len()];
        let mut setup_hours = vec![None; shop.machines.len()];
        for mode in shop.modes.iter().filter(|mode| shop.queues(mode)) {
            workloads[mode.machine] += share_of_work(shop, mode.operation) * share_of_batch(shop, mode);
            setup_hours[mode.machine].get_or_insert_with(|| {
                let setters = shop.teams[mode.team as usize].needs.iter().filter(|need| need.during == During::Setup);
                let mut hours =
                    Vec::from_iter(setters.filter_map(|need| any_open(shop, &shop.pools[need.pool].units, 2 * end)));
                hours.extend(shop.machines[mode.machine].calendar.clone().filter(|_| !hours.is_empty()));
                hours
            });
        }
        let setup_hours: Vec<Vec<Arc<Calendar>>> = setup_hours.into_iter().map(Option::unwrap_or_default).collect();
        let end = end.max(shop.origin + 1);
        let utilisation = |(id, machine): (MachineId, &Machine)| {
            let open =
                machine.open_time(shop.origin, end).min(Openings::of(&setup_hours[id]).between(shop.origin, end));
            workloads[id] / (shop.units_of(id).count() as Time * open.max(1)) as f64
        };
        let utilisations: Vec<f64> = shop.machines.with_ids().map(utilisation).collect();
        let highest = utilisations.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Self { utilisations: utilisations.iter().map(|utilisation| utilisation / highest).collect(), setup_hours }
    }
}

/// The time that an operation takes of each of its machines, if all are as likely to do it.
fn share_of_work(shop: &Shop, operation: OperationId) -> f64 {
    let modes = shop.modes_of(operation);
    modes.iter().map(|mode| mode.setup + mode.duration).min().unwrap_or(0) as f64 / modes.len() as f64
}

fn share_of_batch(shop: &Shop, mode: &Mode) -> f64 {
    shop.machines[mode.machine].batch_size.map_or(1.0, |room| shop.operations[mode.operation].size as f64 / room as f64)
}

/// Apparent tardiness cost, with the job's remaining work priced by how busy its machines are.
struct Rule<'a> {
    shop: &'a Shop,
    objective: Objective,
    urgencies: &'a [Urgency],
    weights: RuleWeights,
    mean_duration: f64,
    /// For each operation, its shortest duration, and the priced work from it to its job's end.
    shortest: Vec<Time>,
    ahead: Vec<f64>,
    setup_hours: Vec<Openings<'a>>,
}

impl<'a> Rule<'a> {
    fn new(
        context: &Context<'a>,
        objective: Objective,
        machines: &'a Machines,
        urgencies: &'a [Urgency],
        weights: RuleWeights,
    ) -> Self {
        let shop = context.shop;
        let prices: Vec<f64> = machines.utilisations.iter().map(|&it| libm::pow(it, 8.0 * weights[1])).collect();
        let mut ahead = vec![0.0; shop.operations.len()];
        for job in &shop.jobs {
            let mut sum = 0.0;
            for at in job.operations.clone().rev() {
                // The lots of a job add up, and its routes do not.
                let route = shop.operations[at].key.route;
                sum = if at + 1 == job.operations_on(route).end { 0.0 } else { sum };
                let price = |mode: &Mode| prices[mode.machine] * share_of_batch(shop, mode);
                sum += share_of_work(shop, at) * shop.modes_of(at).iter().map(price).sum::<f64>();
                ahead[at] = sum;
            }
        }
        let shortest = shop.operations.ids().map(|at| shop.shortest(at)).collect();
        let setup_hours = machines.setup_hours.iter().map(|hours| Openings::of(hours)).collect();
        Self {
            shop,
            objective,
            urgencies,
            setup_hours,
            weights,
            mean_duration: context.typical_duration as f64,
            shortest,
            ahead,
        }
    }

    /// The logarithm of the work that it takes to get a unit of weight done.
    fn burden(&self, work: Waiting) -> f64 {
        let rest = if self.shop.kind == ShopKind::Open { work.remaining as f64 } else { self.ahead[work.operation] };
        let blend = self.weights[0] * rest + (1.0 - self.weights[0]) * work.duration as f64;
        let detour = (work.duration - self.shortest[work.operation]) as f64 / self.mean_duration;
        let weight = if self.objective.is_weighted() { self.urgencies[work.job].weight } else { 1.0 };
        libm::log((blend + 1.0) / weight.max(1e-9)) + 6.0 * self.weights[5] * detour
    }

    /// How much of the work would be done while no setter is there, if it began at `start`. The machine would stand
    /// idle then, so the last work of a day should be long.
    fn unattended(&self, work: Waiting, start: Time) -> Time {
        let hours = &self.setup_hours[work.machine];
        if hours.end(start, work.duration, false) == start + work.duration {
            return 0;
        }
        work.duration - hours.between(start, self.shop.machines[work.machine].run(start, work.duration).1)
    }
}

impl Priority for Rule<'_> {
    fn window(&self) -> usize {
        if self.shop.is_factory() { WINDOW_IN_A_FACTORY } else { WINDOW }
    }

    fn on_arrival(&self, work: Waiting) -> Time {
        (1e6 * self.burden(work)) as Time
    }

    fn now(&self, work: Waiting, place: Time, time: Time, setup: Time) -> f64 {
        let [_, _, slack_weight, lead_weight, setup_weight, _, unattended_weight] = self.weights;
        // In a factory, work also waits for shifts, people and batches.
        let most_lead = if self.shop.is_factory() { 6.0 } else { 3.0 };
        let lead = (1.0 + most_lead * lead_weight) * work.remaining as f64;
        let slack = match (self.objective.needs_due_dates(), self.urgencies[work.job].date) {
            (false, _) => 0.0,
            (true, Some(due)) if !(self.objective.counts_jobs() && time + work.remaining > due) => {
                ((due - time) as f64 - lead).max(0.0)
            }
            // The job costs the same whenever it ends.
            _ => 1e3 * self.mean_duration,
        };
        let lost =
            10.0 * setup_weight * setup as f64 - 3.0 * unattended_weight * self.unattended(work, time + setup) as f64;
        place as f64 / 1e6 + (slack_weight * slack_weight * slack + lost) / self.mean_duration
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::model::JobId;
    use crate::solvers::auto::tests::from_the_rules;

    /// The lathe runs around the clock, and its setter works from 06:00 to 14:00.
    #[test]
    fn the_last_work_of_the_setters_day_is_long() {
        let days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
        let order = |minutes: u32| json!({"id": minutes, "operations": [{"machine": "lathe", "setup": 30, "duration": minutes}]});
        let instance = json!({
            "clock": {"start": "2027-03-01T06:00:00Z", "unit": "minutes"},
            "machines": [{"id": "lathe", "needs": [{"resource": "setter", "during": "setup"}]}],
            "resources": [{"id": "setter", "shifts": [{"days": days, "from": "06:00", "to": "14:00"}]}],
            "jobs": [order(60), order(400)],
        });
        from_the_rules(json!({"instance": instance, "objectives": ["total_flow_time"]}), |context, _, _, _| {
            let minutes = |count: Time| count * context.shop.resolution.0;
            let machines = Machines::new(context.shop, minutes(1440));
            let urgencies = urgencies(context.shop, &RouteChoice::default(), |job| job.due);
            let rule = Rule::new(
                context,
                Objective::TotalFlowTime,
                &machines,
                &urgencies,
                [0.8, 0.7, 0.2, 0.6, 0.4, 0.6, 0.8],
            );
            let [short, long] = [(0, 60), (1, 400)].map(|(job, length)| Waiting {
                job: JobId::new(job),
                operation: OperationId::new(job),
                machine: MachineId::new(0),
                duration: minutes(length),
                remaining: minutes(length),
            });
            assert_eq!([30, 180, 470].map(|start| rule.unattended(long, minutes(start))), [0, 100, 390].map(minutes));
            let urgency = |work: Waiting, time: Time| rule.now(work, rule.on_arrival(work), minutes(time), minutes(30));
            assert!(urgency(short, 0) < urgency(long, 0) && urgency(long, 440) < urgency(short, 440));
        });
    }
}
