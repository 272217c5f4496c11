//! Branch and bound on the linear model: over completion orders, or over sets of jobs on time.

use super::{Program, Solved};
use crate::model::{JobId, Objective, Schedule, Shop};
use crate::schedule::lower_bound;
use crate::solvers::{Answer, Control, Task};

/// The best schedule so far, by one criterion.
#[derive(Clone)]
pub struct Incumbent {
    pub criterion: Objective,
    pub value: f64,
    pub schedule: Schedule,
}

impl Incumbent {
    pub fn new(shop: &Shop, criterion: Objective, schedule: Schedule) -> Self {
        Self { criterion, value: criterion.value(shop, &schedule.outcome(shop)), schedule }
    }

    /// Keeps the better schedule, or of two equal ones that with fewer parts.
    pub fn offer(&mut self, task: &Task, control: &Control, schedule: Schedule) {
        let outcome = schedule.outcome(&task.shop);
        let value = self.criterion.value(&task.shop, &outcome);
        if (value, schedule.operations.len()) < (self.value, self.schedule.operations.len()) {
            control.offer(&outcome.values(&task.shop, &task.objectives), || Answer::Split(schedule.clone()));
            self.value = value;
            self.schedule = schedule;
        }
    }

    pub fn completion_order(&self, shop: &Shop) -> Vec<usize> {
        let completions = self.schedule.outcome(shop).completions;
        let mut order: Vec<usize> = (0..shop.jobs.len()).collect();
        order.sort_by_key(|&job| completions[job]);
        order
    }

    /// Whether it is at `bound`, as nearly as work in whole ticks can be.
    pub fn meets(&self, shop: &Shop, bound: f64) -> bool {
        let weights: f64 = shop.jobs.iter().map(|job| self.criterion.weight(job)).sum();
        self.value <= bound + 1e-6 + if self.criterion.counts_jobs() { 0.0 } else { 0.0015 * weights }
    }
}

/// Improves `incumbent` while `afford` grants each model's effort. Returns a lower bound, which it meets on a proof.
pub fn prove(
    task: &Task,
    control: &Control,
    program: &Program,
    incumbent: &mut Incumbent,
    afford: &mut dyn FnMut(u64) -> bool,
) -> f64 {
    let root = lower_bound(&task.shop, incumbent.criterion);
    let mut search =
        Search { task, control, program, least: incumbent.value, incumbent, afford, least_open_bound: f64::INFINITY };
    if search.incumbent.criterion.counts_jobs() {
        search.branch_on_time_sets(root);
    } else {
        search.descend();
        search.branch_on_orders(root);
    }
    search.least.min(search.least_open_bound).max(root)
}

struct Search<'a> {
    task: &'a Task,
    control: &'a Control,
    program: &'a Program<'a>,
    incumbent: &'a mut Incumbent,
    afford: &'a mut dyn FnMut(u64) -> bool,
    /// The least value of a schedule in real numbers so far.
    least: f64,
    /// The least bound of the branches that were left open.
    least_open_bound: f64,
}

impl Search<'_> {
    fn solve(&mut self, first: &[usize]) -> Solved {
        if self.control.stopped() || !(self.afford)(self.program.effort(first.len())) {
            return Solved::Unknown;
        }
        self.control.count(1, 0);
        self.program.solve(first, self.control)
    }

    fn is_promising(&self, bound: f64) -> bool {
        bound < self.least - 1e-6 - 1e-9 * self.least
    }

    /// The value of a complete order, whose schedule is kept if it is the best.
    fn try_order(&mut self, order: &[usize]) -> Option<f64> {
        let Solved::Optimum(intervals) = self.solve(order) else { return None };
        if self.is_promising(intervals.value) {
            self.least = intervals.value;
            self.incumbent.offer(self.task, self.control, self.program.schedule(&intervals));
        }
        Some(intervals.value)
    }

    /// Swaps neighbours in the incumbent's order while that helps: a good start prunes most of the tree.
    fn descend(&mut self) {
        let mut order = self.incumbent.completion_order(&self.task.shop);
        let Some(mut value) = self.try_order(&order) else { return };
        let pairs = order.len() - 1;
        let mut failures = 0;
        for at in (0..pairs).cycle() {
            order.swap(at, at + 1);
            match self.try_order(&order) {
                Some(better) if better < value - 1e-6 => (value, failures) = (better, 0),
                _ => order.swap(at, at + 1),
            }
            failures += 1;
            if failures > pairs {
                break;
            }
        }
    }

    fn branch_on_orders(&mut self, root: f64) {
        let jobs = self.task.shop.jobs.len();
        let mut open = vec![(root, Vec::new())];
        while let Some((bound, first)) = open.pop() {
            if !self.is_promising(bound) {
                continue;
            }
            let siblings = open.len();
            for job in (0..jobs).filter(|job| !first.contains(job)) {
                let mut order = [&first[..], &[job]].concat();
                let value = if order.len() + 1 >= jobs {
                    order.extend((0..jobs).find(|job| !order.contains(job)));
                    self.try_order(&order)
                } else if let Solved::Optimum(intervals) = self.solve(&order) {
                    open.push((intervals.value.max(bound), order));
                    Some(intervals.value)
                } else {
                    None
                };
                if value.is_none() {
                    self.least_open_bound = self.least_open_bound.min(bound);
                    break;
                }
            }
            open[siblings..].sort_by(|a, b| b.0.total_cmp(&a.0));
        }
    }

    /// Decides the jobs by due date, each on time if the model allows. Jobs on time may as well complete in that order.
    fn branch_on_time_sets(&mut self, root: f64) {
        let shop = &self.task.shop;
        let criterion = self.incumbent.criterion;
        let mut dated: Vec<usize> =
            (0..shop.jobs.len()).filter(|&job| shop.jobs[JobId::new(job)].due.is_some()).collect();
        dated.sort_by_key(|&job| shop.jobs[JobId::new(job)].due);
        let weight = |job: usize| criterion.weight(&shop.jobs[JobId::new(job)]);
        let (hopeful, hopeless): (Vec<usize>, _) =
            dated.iter().partition(|&&job| shop.jobs[JobId::new(job)].due >= Some(shop.work(JobId::new(job))));

        let mut open = vec![(0, hopeless.iter().map(|&job| weight(job)).sum::<f64>(), Vec::new())];
        while let Some((decided, cost, on_time)) = open.pop() {
            let Some(&job) = hopeful.get(decided).filter(|_| self.is_promising(cost.max(root))) else { continue };
            open.push((decided + 1, cost + weight(job), on_time.clone()));
            let on_time = [on_time, vec![job]].concat();
            match self.solve(&on_time) {
                Solved::Optimum(intervals) => {
                    let total = cost + hopeful[decided + 1..].iter().map(|&job| weight(job)).sum::<f64>();
                    if total < self.incumbent.value {
                        self.least = self.least.min(total);
                        self.incumbent.offer(self.task, self.control, self.program.schedule(&intervals));
                        self.least = self.least.min(self.incumbent.value);
                    }
                    open.push((decided + 1, cost, on_time));
                }
                Solved::Infeasible => {}
                Solved::Unknown => self.least_open_bound = self.least_open_bound.min(cost),
            }
        }
    }
}
