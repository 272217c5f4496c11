//! What a schedule costs. Every objective is minimised.

use super::{Baseline, Changes, Job, Shop, Time, named};

named!(Objective {
    Makespan = "makespan",
    TotalCompletionTime = "total_completion_time",
    TotalWeightedCompletionTime = "total_weighted_completion_time",
    TotalFlowTime = "total_flow_time",
    MeanFlowTime = "mean_flow_time",
    TotalTardiness = "total_tardiness",
    TotalWeightedTardiness = "total_weighted_tardiness",
    MaxTardiness = "max_tardiness",
    TardyJobs = "tardy_jobs",
    WeightedTardyJobs = "weighted_tardy_jobs",
    EarlinessTardiness = "earliness_tardiness",
    MachineIdleTime = "machine_idle_time",
    TotalSetupTime = "total_setup_time",
    TotalCost = "total_cost",
    PlanChanges = "plan_changes",
});

/// All that the objectives need to know of a schedule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    pub completions: Vec<Time>,
    pub idle: Time,
    pub setup: Time,
    pub cost: f64,
    /// The number of changes against the shop's baseline, if it has one.
    pub changes: i64,
    /// The total time by which pins, deadlines, longest waits and a freeze are broken. It is 0 for a feasible plan.
    pub violation: Time,
}

impl Outcome {
    pub fn new(shop: &Shop) -> Self {
        Self { completions: vec![0; shop.jobs.len()], ..Self::default() }
    }

    /// Notes a plan's changes, and adds those of frozen work to the violation.
    #[inline]
    pub fn add_changes(&mut self, baseline: &Baseline, changes: Changes) {
        self.changes = changes.count;
        self.violation += changes.frozen * baseline.breach;
    }

    /// The objectives' values as searches see them. The first includes the price of the changes.
    pub fn values(&self, shop: &Shop, objectives: &[Objective]) -> Vec<f64> {
        let mut values = vec![0.0; objectives.len()];
        self.write_values(shop, objectives, &mut values);
        values
    }

    #[inline]
    pub fn write_values(&self, shop: &Shop, objectives: &[Objective], values: &mut [f64]) {
        values.iter_mut().zip(objectives).for_each(|(value, objective)| *value = objective.value(shop, self));
        values[0] += shop.baseline.as_ref().map_or(0.0, |baseline| baseline.price * self.changes as f64);
    }

    /// The objectives' values as users see them.
    pub fn reported(&self, shop: &Shop, objectives: &[Objective]) -> Vec<f64> {
        objectives.iter().map(|objective| objective.reported(shop, objective.value(shop, self))).collect()
    }
}

impl Objective {
    /// All objectives but `plan_changes`, which compares two plans.
    pub const OF_ONE_PLAN: &[Self] = Self::ALL.split_at(Self::PlanChanges as usize).0;

    pub fn needs_due_dates(self) -> bool {
        self.counts_jobs()
            || matches!(
                self,
                Self::TotalTardiness | Self::TotalWeightedTardiness | Self::MaxTardiness | Self::EarlinessTardiness
            )
    }

    pub fn counts_jobs(self) -> bool {
        matches!(self, Self::TardyJobs | Self::WeightedTardyJobs)
    }

    pub fn is_weighted(self) -> bool {
        use Objective::*;
        matches!(self, TotalWeightedCompletionTime | TotalWeightedTardiness | WeightedTardyJobs | EarlinessTardiness)
    }

    /// Whether the worst job sets the value, rather than all jobs' sum.
    pub fn is_maximum(self) -> bool {
        matches!(self, Self::Makespan | Self::MaxTardiness)
    }

    /// Whether it is a sum over jobs that no earlier completion makes worse.
    pub fn is_regular_sum(self) -> bool {
        self.is_of_completions() && !self.is_maximum() && self != Self::EarlinessTardiness
    }

    /// Whether it follows from the jobs' completions alone.
    pub fn is_of_completions(self) -> bool {
        !matches!(self, Self::MachineIdleTime | Self::TotalSetupTime | Self::TotalCost | Self::PlanChanges)
    }

    /// The date from which a job's completion counts in [`Objective::value`]; `None` if the job does not count.
    #[inline]
    pub fn date(self, shop: &Shop, job: &Job) -> Option<Time> {
        match self {
            Self::Makespan | Self::TotalCompletionTime | Self::TotalWeightedCompletionTime => Some(shop.origin),
            Self::TotalFlowTime | Self::MeanFlowTime => Some(job.release.max(shop.origin)),
            _ => job.due.filter(|_| self.needs_due_dates()),
        }
    }

    /// What the time before the shop's origin adds to every schedule's value. Searches and simulations leave it out, so
    /// that they behave the same whatever the date, and results add it back.
    pub fn offset(self, shop: &Shop) -> f64 {
        let before_release = || shop.jobs.iter().map(|job| (shop.origin - job.release).max(0) as f64).sum::<f64>();
        let ticks = match self {
            Self::Makespan => shop.origin as f64,
            Self::TotalCompletionTime | Self::TotalWeightedCompletionTime => {
                shop.origin as f64 * shop.jobs.iter().map(|job| self.weight(job)).sum::<f64>()
            }
            Self::TotalFlowTime => before_release(),
            Self::MeanFlowTime => before_release() / shop.jobs.len() as f64,
            Self::MachineIdleTime => idle_offset(shop) as f64,
            _ => 0.0,
        };
        ticks / shop.resolution.0 as f64
    }

    /// A value as users see it.
    pub fn reported(self, shop: &Shop, value: f64) -> f64 {
        super::rounded(value + self.offset(shop))
    }

    pub fn weight(self, job: &Job) -> f64 {
        if self.is_weighted() { job.weight } else { 1.0 }
    }

    /// What a job's completion adds to the value, if the objective is a sum over jobs. Otherwise it is 0.
    #[inline]
    pub fn term(self, shop: &Shop, job: &Job, completion: Time) -> f64 {
        let Some(date) = self.date(shop, job).filter(|_| !self.is_maximum()) else { return 0.0 };
        let late = shop.resolution.units(completion - date);
        match self {
            Self::TardyJobs | Self::WeightedTardyJobs => self.weight(job) * f64::from(late > 0.0),
            Self::EarlinessTardiness => (job.weight * late).max(-job.earliness_weight * late),
            Self::MeanFlowTime => late / shop.jobs.len() as f64,
            _ => self.weight(job) * if self.needs_due_dates() { late.max(0.0) } else { late },
        }
    }

    /// The value without the [offset](Objective::offset).
    pub fn value(self, shop: &Shop, outcome: &Outcome) -> f64 {
        let jobs = || shop.jobs.iter().zip(outcome.completions.iter().copied());
        let lateness = || jobs().map(|(job, completion)| (job, job.due.map_or(0, |due| completion - due)));
        let flow_time =
            || jobs().map(|(job, completion)| (completion - job.release.max(shop.origin)) as f64).sum::<f64>();
        let ticks = match self {
            Self::Makespan => (outcome.completions.iter().copied().max().unwrap_or(0) - shop.origin) as f64,
            Self::TotalCompletionTime => jobs().map(|(_, completion)| (completion - shop.origin) as f64).sum(),
            Self::TotalWeightedCompletionTime => {
                jobs().map(|(job, completion)| job.weight * (completion - shop.origin) as f64).sum()
            }
            Self::TotalFlowTime => flow_time(),
            Self::MeanFlowTime => flow_time() / shop.jobs.len() as f64,
            Self::TotalTardiness => lateness().map(|(_, late)| late.max(0) as f64).sum(),
            Self::TotalWeightedTardiness => lateness().map(|(job, late)| job.weight * late.max(0) as f64).sum(),
            Self::MaxTardiness => lateness().map(|(_, late)| late).fold(0, Time::max) as f64,
            Self::TardyJobs | Self::WeightedTardyJobs => {
                return lateness().map(|(job, late)| if late > 0 { self.weight(job) } else { 0.0 }).sum();
            }
            Self::EarlinessTardiness => lateness()
                .map(|(job, late)| job.weight * late.max(0) as f64 + job.earliness_weight * (-late).max(0) as f64)
                .sum(),
            Self::MachineIdleTime => (outcome.idle - idle_offset(shop)) as f64,
            Self::TotalSetupTime => outcome.setup as f64,
            Self::TotalCost => return outcome.cost,
            Self::PlanChanges => return outcome.changes as f64,
        };
        ticks / shop.resolution.0 as f64
    }
}

/// The open time before the origin, summed over all machines that have a queue.
fn idle_offset(shop: &Shop) -> Time {
    let queued =
        shop.machine_units().iter().filter(|unit| shop.origin > 0 && !shop.machines[unit.machine()].is_unlimited);
    queued.map(|unit| unit.open_until(shop.origin)).sum()
}

/// How a random cost becomes one number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Risk {
    #[default]
    Mean,
    /// The cost that this share of scenarios stays within.
    Quantile(f64),
    /// The mean cost of the scenarios beyond that quantile.
    Cvar(f64),
}
