//! The report's linear model. The k-th completion closes interval k, and the variables are the intervals' lengths and
//! each operation's work in each.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use microlp::{ComparisonOp, Error, OptimizationDirection, Problem, Solution, Variable};

use super::{Floor, best_set, finish_by_priority};
use crate::model::{Objective, OperationId, Schedule, Shop, Time};
use crate::solvers::Control;

pub struct Program<'a> {
    shop: &'a Shop,
    criterion: Objective,
    horizon: Time,
    /// Ticks per unit of the model, whose numbers stay near 100 whatever the shop's unit.
    unit: f64,
}

pub enum Solved {
    Optimum(Intervals),
    Infeasible,
    /// The run was stopped, or the solver met numerical trouble.
    Unknown,
}

pub struct Intervals {
    /// The least value of the criterion, unless it counts jobs.
    pub value: f64,
    /// Per interval and operation, the work still to do after it.
    remaining: Vec<Vec<Time>>,
}

impl<'a> Program<'a> {
    /// Larger models take the solver longer than matchings need to find as good a schedule.
    const MOST_VARIABLES: usize = 20_000;

    pub fn new(shop: &'a Shop, criterion: Objective, horizon: Time) -> Option<Self> {
        let fits = shop.operations.len() * shop.jobs.len() / 2 <= Self::MOST_VARIABLES && horizon > 0;
        fits.then_some(Self { shop, criterion, horizon, unit: horizon as f64 / 100.0 })
    }

    /// About how many nanoseconds [`Program::solve`] takes for `listed` jobs.
    pub fn effort(&self, listed: usize) -> u64 {
        let rows =
            (self.shop.operations.len() + (listed + 1) * (self.shop.jobs.len() + self.shop.machines.len())) as u64;
        50_000 + 40 * rows * rows + rows * rows * rows / 20
    }

    /// The jobs of `first` complete in that order and the others after them, so with a partial order the value is a
    /// lower bound. For a criterion that counts jobs, those of `first` must be on time instead.
    pub fn solve(&self, first: &[usize], control: &Control) -> Solved {
        use ComparisonOp::{Eq, Le};
        let shop = self.shop;
        let scaled = |time: Time| time as f64 / self.unit;
        let count = (first.len() + 1).min(shop.jobs.len());
        let mut last_interval = vec![count - 1; shop.jobs.len()];
        first.iter().enumerate().for_each(|(interval, &job)| last_interval[job] = interval);

        let mut problem = Problem::new(OptimizationDirection::Minimize);
        // Ending early leaves an on-time job some room for rounding to ticks.
        let haste =
            |interval: usize| if self.criterion.counts_jobs() { first.len().saturating_sub(interval) } else { 0 };
        let lengths: Vec<Variable> =
            (0..count).map(|k| problem.add_var(haste(k) as f64, (0.0, f64::INFINITY))).collect();
        let end_of = |intervals: usize| lengths[..intervals].iter().map(|&length| (length, 1.0)).collect::<Vec<_>>();
        problem.add_constraint(end_of(count), Le, scaled(self.horizon));

        let lines = shop.jobs.len() + shop.machines.len();
        let mut workloads = vec![Vec::new(); count * lines];
        let mut work = Vec::new();
        for mode in &shop.modes {
            let job = shop.operations[mode.operation].job;
            let parts: Vec<_> =
                (0..=last_interval[job]).map(|_| (problem.add_var(0.0, (0.0, f64::INFINITY)), 1.0)).collect();
            problem.add_constraint(&parts, Eq, scaled(mode.duration));
            for (interval, &part) in parts.iter().enumerate() {
                workloads[interval * lines + job.index()].push(part);
                workloads[interval * lines + shop.jobs.len() + mode.machine.index()].push(part);
            }
            work.push(parts);
        }
        for (index, workload) in workloads.iter().enumerate().filter(|(_, workload)| !workload.is_empty()) {
            problem.add_constraint(workload.iter().copied().chain([(lengths[index / lines], -1.0)]), Le, 0.0);
        }

        for (index, job) in shop.jobs.iter().enumerate() {
            let Some(due) = (if self.criterion.needs_due_dates() { job.due } else { Some(0) }) else { continue };
            let is_listed = last_interval[index] < first.len();
            let mut completion = end_of(last_interval[index] + usize::from(is_listed));
            if !is_listed {
                completion.extend(&workloads[(count - 1) * lines + index]);
            }
            if !self.criterion.counts_jobs() {
                completion.push((problem.add_var(self.criterion.weight(job), (0.0, f64::INFINITY)), -1.0));
            } else if !is_listed {
                continue;
            }
            problem.add_constraint(completion, Le, scaled(due));
        }

        let is_large = shop.operations.len() * count > 2000;
        let solved = if is_large { optimise_aside(problem, control) } else { optimise(problem, || control.stopped()) };
        let solution = match solved {
            Ok(solution) => solution,
            Err(without) => return without,
        };
        let after = |interval: usize, parts: &Vec<(Variable, f64)>| {
            (parts.iter().skip(interval + 1).map(|part| solution.var_value(part.0)).sum::<f64>() * self.unit).round()
                as Time
        };
        let remaining =
            (0..count).map(|interval| work.iter().map(|parts| after(interval, parts).max(0)).collect()).collect();
        Solved::Optimum(Intervals { value: solution.objective() * self.unit / shop.resolution.0 as f64, remaining })
    }

    /// Decrementing sets turn each interval into a schedule. The horizon outranks the intervals, so rounding their work
    /// to ticks can delay a completion but never the makespan.
    pub fn schedule(&self, intervals: &Intervals) -> Schedule {
        let mut floor = Floor::new(self.shop, self.horizon);
        let small = 0.1 / floor.workloads.len() as f64;
        for remaining in &intervals.remaining {
            loop {
                let quotas: Vec<Time> =
                    floor.left.iter().zip(remaining).map(|(left, later)| (left - later).max(0)).collect();
                let mut workloads = vec![0; floor.workloads.len()];
                floor
                    .lines
                    .iter()
                    .zip(&quotas)
                    .for_each(|(lines, quota)| lines.iter().for_each(|&line| workloads[line] += quota));
                let length = workloads.iter().copied().max().unwrap_or(0);
                if length == 0 {
                    break;
                }
                let set = best_set(&floor, |operation| {
                    let pressing =
                        floor.lines[operation].iter().filter(|&&line| workloads[line] == length).count() as f64;
                    let comfort = small * if floor.is_running(OperationId::new(operation)) { 1.0 } else { 0.3 };
                    Some(if quotas[operation] > 0 { 0.4 * pressing + comfort } else { -small })
                });
                let mut advance = length;
                for &operation in set.iter().filter(|&&operation| quotas[operation] > 0) {
                    advance = advance.min(quotas[operation]);
                    floor.lines[operation].iter().for_each(|&line| workloads[line] = 0);
                }
                let slack = workloads.iter().map(|workload| length - workload).filter(|&slack| slack > 0).min();
                floor.run(&set, slack.map_or(advance, |slack| advance.min(slack)));
            }
        }
        finish_by_priority(floor, &[])
    }
}

fn optimise(mut problem: Problem, stopped: impl Fn() -> bool) -> Result<Solution, Solved> {
    problem.set_time_limit(Duration::from_millis(100));
    let mut outcome = problem.solve();
    loop {
        match outcome {
            Ok(solved) if solved.is_optimal() => return solved.into_solution().map_err(|_| Solved::Unknown),
            Ok(paused) if !stopped() => outcome = paused.resume(),
            Err(Error::Infeasible) => return Err(Solved::Infeasible),
            _ => return Err(Solved::Unknown),
        }
    }
}

/// In a large model the solver can go seconds without a pause. A run that is stopped leaves it to end by itself.
fn optimise_aside(problem: Problem, control: &Control) -> Result<Solution, Solved> {
    let (sender, receiver) = mpsc::channel();
    let waiting = Arc::new(());
    let waiter = Arc::downgrade(&waiting);
    std::thread::spawn(move || _ = sender.send(optimise(problem, || waiter.strong_count() == 0)));
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(solved) => return solved,
            Err(RecvTimeoutError::Timeout) if !control.stopped() => {}
            Err(_) => return Err(Solved::Unknown),
        }
    }
}
