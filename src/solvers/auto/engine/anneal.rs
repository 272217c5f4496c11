//! Simulated annealing on any neighbourhood. Broken hard rules have a price, which rises while the current plan breaks
//! them and falls while it does not. The search can so pass through infeasible plans, but never returns one.

use rand::RngExt;
use rand_distr::Exp1;

use super::context::Context;
use super::effort;
use super::evaluator::{AtMeans, Evaluator};
use super::goal::Goal;
use super::neighbourhood::{Neighbourhood, TemperatureRange};
use super::race::Race;
use super::rounds::{Scored, Worker};
use crate::model::{ActivityList, Objective};
use crate::solvers::archive::Archive;

/// How often in a run the temperature and the price of violations are updated.
const STEPS: u64 = 200;
/// The factors on the price at each update. It rises faster than it falls, so that most of the time is spent on
/// feasible plans, and faster still when the run is nearly over.
const PRICE_RISE: f64 = 1.6;
const LAST_PRICE_RISE: f64 = 3.0;
const PRICE_FALL: f64 = 0.85;
/// Where changes have a price, the first and the last temperature are at most these shares of it. A hotter search would
/// not find its way back to the baseline.
const CHANGES_IN_HEAT: [f64; 2] = [0.8, 0.16];

/// Collects every non-dominated plan that a run meets. Points without a plan were known before.
pub type Sightings = Archive<Option<ActivityList>>;

pub struct Annealing<'a> {
    pub context: &'a Context<'a>,
    pub goal: &'a Goal,
    /// How hot the run starts: from 1, which forgets the starting plan, to 0, which only polishes it.
    pub heat: f64,
    /// How hot the run ends. Above 0 another run is to go on from there, so this one returns its last plan, not its
    /// best.
    pub last_heat: f64,
    pub sightings: Option<&'a mut Sightings>,
}

/// The best plan of a run so far.
struct Record {
    scored: Scored,
    cost: f64,
    /// Copying a large plan at every small gain would take longer than finding the gains.
    next_copy: u64,
}

impl<'a> Annealing<'a> {
    pub fn new(context: &'a Context<'a>, goal: &'a Goal, heat: f64) -> Self {
        Self { context, goal, heat, last_heat: 0.0, sightings: None }
    }

    /// Cools over the worker's remaining budget, and returns the best plan met.
    pub fn run(self, neighbourhood: impl Neighbourhood, worker: &mut Worker) -> Scored {
        let context = self.context;
        let goal = self.goal;
        let temperature_range = neighbourhood.temperature_range();
        let best = match context.samples {
            Some(samples) => {
                let best = self.cool(neighbourhood, Race::new(samples, worker.budget), worker);
                worker.spent += samples.selection_effort();
                best
            }
            None => self.cool(neighbourhood, AtMeans(context), worker),
        };
        if context.samples.is_some() || temperature_range.leaves_slack || context.may_hold {
            goal.conclude(context, best.plan, worker)
        } else {
            best
        }
    }

    fn cool(
        mut self,
        mut neighbourhood: impl Neighbourhood,
        mut evaluator: impl Evaluator,
        worker: &mut Worker,
    ) -> Scored {
        let context = self.context;
        let goal = self.goal;
        let begin = worker.spent;
        let mut values = vec![f64::INFINITY; context.bounds.len()];
        let mut scored = Scored {
            plan: ActivityList::default(),
            values: values.clone(),
            violation: neighbourhood.outcome().violation,
        };
        neighbourhood.write_plan(&mut scored.plan);
        let mut record = Record { scored, cost: f64::INFINITY, next_copy: 0 };
        let scale = goal.cost_scale(context);
        let least_price = goal.violation_price(context);
        let mut energy = f64::INFINITY;
        let mut temperature = 0.0;
        let mut price = least_price;
        let mut next_step = 0;
        worker.spent += effort::of(context.shop.operations.len(), effort::anneal::START_PER_OPERATION);

        loop {
            let goes_on = worker.spend(effort::anneal::STEP);
            if worker.spent >= next_step || !goes_on {
                let before = worker.spent;
                let length = worker.budget.saturating_sub(begin).max(1);
                let progress = ((worker.spent - begin) as f64 / length as f64).min(1.0);
                if !goes_on && context.samples.is_some() {
                    return record.scored;
                }
                if evaluator.advance(progress, worker) {
                    record.cost = f64::INFINITY;
                }
                let rise = if progress < 0.8 { PRICE_RISE } else { LAST_PRICE_RISE };
                price = (price * if neighbourhood.outcome().violation > 0 { rise } else { PRICE_FALL })
                    .clamp(least_price, 1e6 * least_price);
                energy = evaluator
                    .energy(&neighbourhood, goal, price, f64::INFINITY, &mut values, worker)
                    .unwrap_or(f64::INFINITY);
                evaluator.accept();
                next_step = worker.spent + (length / STEPS).max(8 * (worker.spent - before));
                temperature = self.temperature(neighbourhood.temperature_range(), scale, progress);
                record.next_copy = if goes_on && record.cost.is_finite() { record.next_copy } else { 0 };
            } else {
                let tolerance = temperature * neighbourhood.aim(goal, worker) * worker.random.sample::<f64, _>(Exp1);
                if !neighbourhood.propose(goal, tolerance, worker) {
                    continue;
                }
                let proposed = evaluator.energy(&neighbourhood, goal, price, energy + tolerance, &mut values, worker);
                if proposed.is_some() {
                    self.sight(&neighbourhood, &values, worker);
                }
                let Some(proposed) = proposed.filter(|&proposed| proposed <= energy + tolerance) else {
                    neighbourhood.undo();
                    continue;
                };
                neighbourhood.commit();
                evaluator.accept();
                energy = proposed;
            }
            self.note(&neighbourhood, &values, &mut record, worker);
            if !goes_on {
                // A run that never became feasible returns its last plan too, so that the next run can go on from it.
                if self.last_heat > 0.0 || record.cost.is_infinite() {
                    neighbourhood.write_plan(&mut record.scored.plan);
                    record.scored.values = values;
                    record.scored.violation = neighbourhood.outcome().violation;
                }
                return record.scored;
            }
        }
    }

    #[inline]
    fn sight(&mut self, neighbourhood: &impl Neighbourhood, values: &[f64], worker: &mut Worker) {
        let Some(sightings) = self.sightings.as_mut().filter(|_| neighbourhood.outcome().violation == 0) else {
            return;
        };
        worker.spent += effort::anneal::SIGHTING + sightings.points.len() as u64 / 16;
        sightings.offer(values, || {
            let mut plan = ActivityList::default();
            worker.spent += neighbourhood.write_plan(&mut plan);
            Some(plan)
        });
    }

    #[inline]
    fn note(&self, neighbourhood: &impl Neighbourhood, values: &[f64], record: &mut Record, worker: &mut Worker) {
        /// A plan whose copy takes up to this effort is copied at every gain. Larger copies take at most a thirtieth of
        /// the time.
        const CHEAP_COPY: u64 = 800;
        let goal = self.goal;
        let cost = self.goal.cost(values, neighbourhood.outcome().violation);
        if cost >= record.cost
            || (self.last_heat > 0.0 && !goal.is_least(cost))
            || (worker.spent < record.next_copy && !goal.is_least(cost))
        {
            return;
        }
        let copying = neighbourhood.write_plan(&mut record.scored.plan);
        record.scored.values.copy_from_slice(values);
        record.scored.violation = neighbourhood.outcome().violation;
        record.cost = cost;
        if copying > CHEAP_COPY {
            worker.spent += copying;
            record.next_copy = worker.spent + 30 * copying;
        }
        if self.context.samples.is_some() {
            return;
        }
        if goal.is_least(cost) && neighbourhood.temperature_range().leaves_slack {
            goal.conclude(self.context, record.scored.plan.clone(), worker);
        } else if goal.is_least(cost) {
            worker.end_with_optimum(&record.scored);
        }
        self.context.publish(&record.scored);
    }

    /// `scale` is the goal's cost scale.
    fn temperature(&self, temperature_range: TemperatureRange, scale: f64, progress: f64) -> f64 {
        let (hottest, coldest) = match (self.context.samples, self.goal.main()) {
            // An expected cost has many small differences that are still worth finding.
            (Some(_), _) => (5.0, 0.1),
            // Earliness and tardiness have many small differences too.
            (None, Some(Objective::EarlinessTardiness)) => (6.0, 0.2),
            (None, _) => (6.0, 0.35),
        };
        let mut hottest = scale * hottest * temperature_range.hottest;
        let mut coldest = scale * coldest * temperature_range.coldest;
        // Mending a broken rule takes a high temperature, whatever the changes cost.
        let price = if self.goal.seeks_feasibility() { 0.0 } else { self.goal.change_price(self.context) };
        if price > 0.0 {
            let [high, low] = CHANGES_IN_HEAT.map(|share| share * price);
            hottest = hottest.min(high);
            coldest = coldest.min(low);
        }
        let heat = self.heat + (self.last_heat - self.heat) * progress;
        let freezing = if self.last_heat > 0.0 { 1.0 } else { freezing(progress) };
        coldest * libm::pow(hottest / coldest, heat) * freezing
    }
}

/// The factor on the temperature that takes it to 0 at the very end of a run.
pub fn freezing(progress: f64) -> f64 {
    const LAST_SHARE: f64 = 0.05;
    ((1.0 - progress) / LAST_SHARE).min(1.0)
}
