//! The priority rules. The least number goes first.

use crate::model::{JobId, MachineId, OperationId, RouteChoice, Shop, ShopKind, Time, named};
use crate::schedule::{Urgency, urgencies};

named!(Rule {
    /// Apparent tardiness cost, with setups.
    Atc = "atc",
    MostWorkRemaining = "most_work_remaining",
    Spt = "spt",
    Edd = "edd",
    CriticalRatio = "critical_ratio",
});

pub struct PriorityRule {
    rule: Rule,
    mean_duration: f64,
    mean_setup: f64,
    /// A time that is used for a missing due date.
    far: Time,
    urgencies: Vec<Urgency>,
}

/// Work that waits for a machine: an operation, or in a flow shop a whole job.
#[derive(Clone, Copy)]
pub struct Waiting {
    pub job: JobId,
    pub operation: OperationId,
    pub machine: MachineId,
    pub duration: Time,
    /// The work that its job has left, including this.
    pub remaining: Time,
}

/// Says which work a free machine takes: that with the least number.
pub trait Priority {
    /// The work's place in a queue.
    fn on_arrival(&self, work: Waiting) -> Time;
    /// How many from the head of a queue are compared by [`Priority::now`].
    fn window(&self) -> usize;
    fn now(&self, work: Waiting, place: Time, time: Time, setup: Time) -> f64;
}

impl PriorityRule {
    pub fn new(shop: &Shop, routes: &RouteChoice, rule: Rule) -> Self {
        let work: Time = shop.jobs.ids().map(|job| shop.work(job)).sum();
        let items = if shop.kind == ShopKind::Flow { shop.jobs.len() } else { shop.operations.len() };
        let mut setups: Vec<Time> = shop.machines.iter().map(|machine| machine.longest_setup()).collect();
        let mut own = vec![0; setups.len()];
        shop.modes.iter().for_each(|mode| own[mode.machine] = mode.setup.max(own[mode.machine]));
        setups.iter_mut().zip(own).for_each(|(setup, own)| *setup += own);
        setups.retain(|&setup| setup > 0);
        let far = shop.jobs.iter().filter_map(|job| job.due.or(job.deadline)).fold(shop.origin, Time::max) + work;
        let mean_setup = setups.iter().sum::<Time>() as f64 / setups.len().max(1) as f64;
        let urgencies = urgencies(shop, routes, |job| job.due.into_iter().chain(job.deadline).min());
        Self {
            urgencies,
            rule,
            mean_duration: (work as f64 / items as f64).max(1.0),
            mean_setup: mean_setup.max(1.0),
            far,
        }
    }

    fn due(&self, job: JobId) -> Time {
        self.urgencies[job].date.unwrap_or(self.far)
    }
}

impl Priority for PriorityRule {
    fn window(&self) -> usize {
        if matches!(self.rule, Rule::Atc | Rule::CriticalRatio) { 100 } else { 1 }
    }

    fn on_arrival(&self, work: Waiting) -> Time {
        match self.rule {
            Rule::Spt => work.duration,
            Rule::Edd => self.due(work.job),
            Rule::MostWorkRemaining => -work.remaining,
            Rule::CriticalRatio | Rule::Atc => self.due(work.job) - work.remaining,
        }
    }

    fn now(&self, work: Waiting, place: Time, time: Time, setup: Time) -> f64 {
        // Vepsalainen and Morton's look-ahead and lead time factors, and Lee, Bhaskaran and Pinedo's setup term.
        const LOOK_AHEAD: f64 = 3.0;
        const LEAD_TIME: Time = 2;
        let left = self.due(work.job) - time;
        match self.rule {
            Rule::CriticalRatio => left as f64 / work.remaining.max(1) as f64,
            Rule::Atc => {
                let slack = (left - work.duration - LEAD_TIME * (work.remaining - work.duration)).max(0) as f64;
                let cost = libm::log(work.duration.max(1) as f64 / self.urgencies[work.job].weight.max(1e-9));
                cost + slack / (LOOK_AHEAD * self.mean_duration) + setup as f64 / self.mean_setup
            }
            _ => place as f64,
        }
    }
}
