//! What a schedule costs. Every objective is minimised.

use super::{Job, Shop, TICKS_PER_UNIT, Time, named};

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
});

/// All that the objectives need to know of a schedule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    pub completions: Vec<Time>,
    pub idle: Time,
    pub setup: Time,
    /// How far fixed operations are pushed from their starts, in all. A feasible plan has 0.
    pub overrun: Time,
}

impl Outcome {
    pub fn new(shop: &Shop) -> Self {
        Self { completions: vec![0; shop.jobs.len()], ..Self::default() }
    }

    pub fn values(&self, shop: &Shop, objectives: &[Objective]) -> Vec<f64> {
        objectives.iter().map(|objective| objective.value(shop, self)).collect()
    }
}

impl Objective {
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

    pub fn weight(self, job: &Job) -> f64 {
        if self.is_weighted() { job.weight } else { 1.0 }
    }

    pub fn value(self, shop: &Shop, outcome: &Outcome) -> f64 {
        let jobs = || shop.jobs.iter().zip(outcome.completions.iter().copied());
        let lateness = || jobs().map(|(job, completion)| (job, job.due.map_or(0, |due| completion - due)));
        let flow_time = || jobs().map(|(job, completion)| (completion - job.release) as f64).sum::<f64>();
        let ticks = match self {
            Self::Makespan => outcome.completions.iter().copied().max().unwrap_or(0) as f64,
            Self::TotalCompletionTime => jobs().map(|(_, completion)| completion as f64).sum(),
            Self::TotalWeightedCompletionTime => jobs().map(|(job, completion)| job.weight * completion as f64).sum(),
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
            Self::MachineIdleTime => outcome.idle as f64,
            Self::TotalSetupTime => outcome.setup as f64,
        };
        ticks / TICKS_PER_UNIT as f64
    }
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
