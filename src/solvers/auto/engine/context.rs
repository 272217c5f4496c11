//! What every part of a search reads, and how it reports its plans.

use super::rounds::Scored;
use super::samples::Samples;
use crate::model::{ActivityList, Feature, MachineId, Objective, Shop, Time};
use crate::schedule::Timer;
use crate::solvers::{Answer, Control, Task};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub task: &'a Task,
    pub shop: &'a Shop,
    pub control: &'a Control,
    /// Each objective's lower bound, at mean durations.
    pub bounds: &'a [f64],
    /// Present while plans are judged on scenarios.
    pub samples: Option<&'a Samples<'a>>,
    /// Whether holding work back is allowed, and could pay.
    pub may_hold: bool,
    /// The typical duration of the work that is still to be planned.
    pub typical_duration: Time,
    pub typical_weight: f64,
    pub grain: Time,
    /// Whether no machine closes once it has opened, so that calendars only say when each is first free.
    pub stays_open: bool,
    /// In a search on a presolved shop, this receives its plans in place of the run's owner.
    pub audience: Option<&'a (dyn Fn(&Scored) + Sync)>,
}

impl<'a> Context<'a> {
    pub fn new(task: &'a Task, control: &'a Control, bounds: &'a [f64]) -> Self {
        let shop = &task.shop;

        let free = shop.operations.ids().filter(|&operation| shop.operations[operation].fixed.is_none());
        let durations =
            free.map(|operation| typical(shop.modes_of(operation).iter().map(|mode| mode.duration as f64), 0));
        Self {
            task,
            shop,
            control,
            bounds,
            samples: None,
            may_hold: task.may_hold(),
            typical_duration: (typical(durations, 2) as Time).max(1),
            typical_weight: typical(shop.jobs.iter().map(|job| job.weight), 2).max(1e-6),
            grain: if shop.is_random() { 1 } else { shop.grain() },
            stays_open: !shop.is_factory()
                && !shop.has(Feature::Fixed)
                && !task.objectives.contains(&Objective::MachineIdleTime)
                && shop.machines.iter().all(|machine| machine.opens_for_good().is_some()),
            audience: None,
        }
    }

    /// As [`Shop::is_plain_but_for`], for searches that heed [`Context::first_free`].
    pub fn is_plain_but_for(&self, allowed: &[Feature]) -> bool {
        self.shop.is_plain_but_for(&[allowed, if self.stays_open { &[Feature::Calendars] } else { &[] }].concat())
    }

    /// When a machine opens, if all machines stay open, and otherwise 0.
    pub fn first_free(&self, machine: MachineId) -> Time {
        self.shop.machines[machine].opens_for_good().filter(|_| self.stays_open).unwrap_or(0)
    }

    /// The plan's values at mean durations, or on the scenarios that all plans are compared on.
    pub fn score(&self, plan: ActivityList) -> Scored {
        let outcome = Timer::outcome(self.shop, &plan);
        let values = match self.samples {
            Some(samples) => samples.values(self.control, &[&plan]).remove(0),
            None => outcome.values(self.shop, &self.task.objectives),
        };
        Scored { plan, values, violation: outcome.violation }
    }

    pub fn rescore(&self, mut plans: Vec<Scored>) -> Vec<Scored> {
        if let Some(samples) = self.samples {
            let values = samples.values(self.control, &plans.iter().map(|scored| &scored.plan).collect::<Vec<_>>());
            plans.iter_mut().zip(values).for_each(|(scored, values)| scored.values = values);
        }
        plans.iter().for_each(|scored| self.publish(scored));
        plans
    }

    /// Shows a plan to the run's owner, if it is feasible and its values are of the kind that the run minimises.
    pub fn publish(&self, scored: &Scored) {
        if let Some(audience) = self.audience {
            audience(scored);
        } else if scored.violation == 0 && self.shop.is_random() == self.samples.is_some() {
            self.offer(scored);
        }
    }

    /// As [`Context::publish`], whatever its values are.
    pub fn offer(&self, scored: &Scored) {
        let priced = self.shop.baseline.as_ref().filter(|baseline| baseline.price > 0.0);
        let charge = priced.map_or(0.0, |it| it.price * it.changes_of_plan(self.shop, &scored.plan).count as f64);
        self.control.offer_charged(&scored.values, charge, || Answer::Plan(scored.plan.clone()));
    }
}

/// A mean that outliers cannot distort. Each value is capped at a few times a quartile of the positive values, and
/// `quarters` says which quartile.
pub fn typical(values: impl Iterator<Item = f64>, quarters: usize) -> f64 {
    const MOST_TIMES: f64 = 4.0;
    let values: Vec<f64> = values.collect();
    let mut positive: Vec<f64> = values.iter().copied().filter(|&value| value > 0.0).collect();
    if positive.is_empty() {
        return 0.0;
    }
    let rank = positive.len() * quarters / 4;
    let cap = MOST_TIMES * *positive.select_nth_unstable_by(rank, f64::total_cmp).1;
    values.iter().map(|value| value.min(cap)).sum::<f64>() / values.len() as f64
}
