//! Jobs, their operations, and the ways in which each operation can be done.

use std::ops::Range;

use super::{Clock, Family, Law, Machine, TICKS_PER_UNIT, Time, named};

named!(ShopKind { Job = "job", Flow = "flow", Open = "open" });

named!(
    /// Something beyond the textbook shop, which an algorithm may or may not honour.
    Feature {
        RandomDurations = "random_durations",
        Breakdowns = "breakdowns",
        Releases = "releases",
        Alternatives = "alternatives",
        Transfers = "transfers",
        Setups = "setups",
        Calendars = "calendars",
        Buffers = "buffers",
        Fixed = "fixed",
        After = "after",
        Preemption = "preemption",
    }
);

#[derive(Clone, Debug)]
pub struct Job {
    pub id: String,
    pub release: Time,
    pub due: Option<Time>,
    pub weight: f64,
    pub earliness_weight: f64,
    pub operations: Range<usize>,
    /// The jobs that must be complete before this one starts.
    pub after: Vec<usize>,
    /// The jobs that list this one in their `after`.
    pub followers: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct Fixed {
    pub start: Time,
    /// As given, or else at the mean duration.
    pub end: Time,
    /// Present when it began before `now`: the setup that there was room for. What has happened is not questioned.
    pub past_setup: Option<Time>,
}

impl Fixed {
    pub fn has_started(&self) -> bool {
        self.past_setup.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub id: Option<String>,
    pub job: usize,
    pub modes: Range<usize>,
    pub transfer: Time,
    pub family: Family,
    /// The later of its job's release and `now`.
    pub earliest: Time,
    pub fixed: Option<Fixed>,
}

/// One way to do an operation. A fixed operation has only the mode that it is fixed to.
#[derive(Clone, Debug)]
pub struct Mode {
    pub operation: usize,
    pub machine: usize,
    /// Working time; when random its mean, expected repairs included.
    pub duration: Time,
    /// False for a skipped step, which takes no time and no setup, and leaves the machine's family as it is.
    pub occupies: bool,
    pub law: Option<Box<Law>>,
}

#[derive(Clone, Debug)]
pub struct Shop {
    pub name: Option<String>,
    pub kind: ShopKind,
    pub preemptive: bool,
    pub now: Time,
    pub clock: Option<Clock>,
    pub jobs: Vec<Job>,
    pub machines: Vec<Machine>,
    pub operations: Vec<Operation>,
    pub modes: Vec<Mode>,
    pub families: Vec<String>,
}

impl Shop {
    pub fn has(&self, feature: Feature) -> bool {
        match feature {
            Feature::RandomDurations => self.modes.iter().any(|mode| mode.law.is_some()),
            Feature::Breakdowns => self.machines.iter().any(|machine| machine.breakdowns.is_some()),
            Feature::Releases => self.operations.iter().any(|operation| operation.earliest > 0),
            Feature::Alternatives => self.modes.len() > self.operations.len() || self.has_parallel_lines(),
            Feature::Transfers => self.operations.iter().any(|operation| operation.transfer > 0),
            Feature::Setups => self.machines.iter().any(|machine| machine.longest_setup() > 0),
            Feature::Calendars => self.machines.iter().any(|machine| machine.calendar.is_some()),
            Feature::Buffers => self.machines.iter().any(|machine| machine.buffer.is_some()),
            Feature::Fixed => self.operations.iter().any(|operation| operation.fixed.is_some()),
            Feature::After => self.jobs.iter().any(|job| !job.after.is_empty()),
            Feature::Preemption => self.preemptive,
        }
    }

    /// Whether a flow shop's jobs, though none has a choice, use different machines at some stage.
    fn has_parallel_lines(&self) -> bool {
        let stages = self.jobs.first().map_or(0, |job| job.operations.len());
        self.kind == ShopKind::Flow && self.modes.iter().zip(&self.modes[stages..]).any(|(a, b)| a.machine != b.machine)
    }

    pub fn is_random(&self) -> bool {
        self.has(Feature::RandomDurations)
    }

    /// Whether, at mean durations and with no operation split, only `allowed` features bear on the timing.
    pub fn is_plain_but_for(&self, allowed: &[Feature]) -> bool {
        let timing = |feature| !matches!(feature, Feature::RandomDurations | Feature::Breakdowns | Feature::Preemption);
        Feature::ALL.iter().all(|&feature| !timing(feature) || allowed.contains(&feature) || !self.has(feature))
    }

    /// An operation's place in its job, from 0.
    pub fn position(&self, operation: usize) -> usize {
        operation - self.job_of(operation).operations.start
    }

    pub fn job_of(&self, operation: usize) -> &Job {
        &self.jobs[self.operations[operation].job]
    }

    pub fn modes_of(&self, operation: usize) -> &[Mode] {
        &self.modes[self.operations[operation].modes.clone()]
    }

    pub fn first_mode(&self, operation: usize) -> u32 {
        self.operations[operation].modes.start as u32
    }

    pub fn mode_on(&self, operation: usize, machine: usize) -> Option<usize> {
        self.operations[operation].modes.clone().find(|&mode| self.modes[mode].machine == machine)
    }

    pub fn shortest(&self, operation: usize) -> Time {
        self.modes_of(operation).iter().map(|mode| mode.duration).min().unwrap_or(0)
    }

    /// A job's least total working time.
    pub fn work(&self, job: usize) -> Time {
        self.jobs[job].operations.clone().map(|operation| self.shortest(operation)).sum()
    }

    /// The jobs, each behind those it must come after. Jobs on or behind a cycle are left out.
    pub fn jobs_in_precedence(&self) -> Vec<usize> {
        let mut waiting: Vec<usize> = self.jobs.iter().map(|job| job.after.len()).collect();
        let mut order: Vec<usize> = (0..self.jobs.len()).filter(|&job| waiting[job] == 0).collect();
        let mut next = 0;
        while let Some(&job) = order.get(next) {
            for &follower in &self.jobs[job].followers {
                waiting[follower] -= 1;
                if waiting[follower] == 0 {
                    order.push(follower);
                }
            }
            next += 1;
        }
        order
    }

    /// The largest span that divides every time in the shop that is not random.
    pub fn grain(&self) -> Time {
        let durations = self.modes.iter().filter(|mode| mode.law.is_none()).map(|mode| mode.duration);
        let jobs = self.jobs.iter().flat_map(|job| [job.release, job.due.unwrap_or(0)]);
        let operations = self.operations.iter().flat_map(|operation| {
            let (start, end) = operation.fixed.map_or((0, 0), |fixed| (fixed.start, fixed.end));
            [operation.transfer, operation.earliest, start, end]
        });
        let machines = self.machines.iter().flat_map(|machine| {
            let gaps = machine.calendar.iter().flat_map(|calendar| calendar.listed_gaps());
            let setups = machine.setups.iter().map(|entry| entry.1).chain([machine.default_setup]);
            setups.chain(gaps.flat_map(|gap| [gap.start, gap.end]))
        });
        match durations.chain(jobs).chain(operations).chain(machines).fold(0, greatest_common_divisor) {
            0 => TICKS_PER_UNIT,
            grain => grain,
        }
    }

    /// How messages name an operation.
    pub fn describe(&self, operation: usize) -> String {
        format!("operation {} of job {:?}", self.position(operation), self.job_of(operation).id)
    }
}

fn greatest_common_divisor(a: Time, b: Time) -> Time {
    if a == 0 { b.abs() } else { greatest_common_divisor(b % a, a) }
}
