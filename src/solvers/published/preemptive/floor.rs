//! A preemptive schedule while it is built. It meets the horizon as long as each set that runs covers all tight lines
//! (Gonzalez and Sahni 1976).

use crate::model::{MachineId, OperationId, Schedule, ScheduledOperation, Shop, Time};

/// The workload of the busiest job or machine.
pub fn least_makespan(shop: &Shop) -> Time {
    Floor::new(shop, 0).workloads.into_iter().max().unwrap_or(0)
}

/// Jobs and machines are both *lines* of the work matrix: the jobs first, then the machines.
#[derive(Clone)]
pub struct Floor {
    pub jobs: usize,
    pub time: Time,
    pub horizon: Time,
    /// Per operation: its job's line and its machine's, and its remaining work.
    pub lines: Vec<[usize; 2]>,
    pub left: Vec<Time>,
    /// Per line: its remaining work, and its unfinished operations.
    pub workloads: Vec<Time>,
    pub unfinished: Vec<Vec<OperationId>>,
    operations_left: usize,
    last_scheduled: Vec<usize>,
    operations: Vec<ScheduledOperation>,
    covered: Vec<bool>,
}

impl Floor {
    pub fn new(shop: &Shop, horizon: Time) -> Self {
        let jobs = shop.jobs.len();
        let count = shop.jobs.len() + shop.machines.len();
        let mut floor = Self {
            jobs,
            time: 0,
            horizon,
            lines: shop
                .modes
                .iter()
                .map(|mode| [shop.operations[mode.operation].job.index(), jobs + mode.machine.index()])
                .collect(),
            left: shop.modes.iter().map(|mode| mode.duration).collect(),
            workloads: vec![0; count],
            unfinished: vec![Vec::new(); count],
            operations_left: 0,
            last_scheduled: vec![usize::MAX; shop.modes.len()],
            operations: Vec::new(),
            covered: vec![false; count],
        };
        for mode in &shop.modes {
            let operation = mode.operation;
            if mode.duration == 0 {
                floor.operations.push(ScheduledOperation {
                    operation,
                    machine: mode.machine,
                    ..ScheduledOperation::default()
                });
                continue;
            }
            floor.operations_left += 1;
            for line in floor.lines[operation] {
                floor.workloads[line] += mode.duration;
                floor.unfinished[line].push(operation);
            }
        }
        floor
    }

    pub fn is_done(&self) -> bool {
        self.operations_left == 0
    }

    #[inline]
    pub fn is_tight(&self, line: usize) -> bool {
        self.workloads[line] == self.horizon - self.time
    }

    pub fn is_running(&self, operation: OperationId) -> bool {
        self.operations.get(self.last_scheduled[operation]).is_some_and(|scheduled| scheduled.end == self.time)
    }

    /// Runs a matching until one of its operations ends, a line left out becomes tight, or `most` has passed.
    pub fn run(&mut self, set: &[OperationId], most: Time) {
        set.iter().flat_map(|&operation| self.lines[operation]).for_each(|line| self.covered[line] = true);
        let left_out =
            self.workloads.iter().zip(&self.covered).map(|(&workload, &covered)| if covered { 0 } else { workload });
        let slack = self.horizon - self.time - left_out.max().unwrap_or(0);
        let advance = set.iter().map(|&operation| self.left[operation]).fold(most.min(slack), Time::min);
        assert!(advance > 0 && !set.is_empty(), "a decrementing set covers all that is tight");

        for &operation in set {
            let end = self.time + advance;
            if self.is_running(operation) {
                self.operations[self.last_scheduled[operation]].end = end;
            } else {
                self.last_scheduled[operation] = self.operations.len();
                let machine = self.lines[operation][1] - self.jobs;
                self.operations.push(ScheduledOperation {
                    operation,
                    machine: MachineId::new(machine),
                    start: self.time,
                    end,
                    ..ScheduledOperation::default()
                });
            }
            self.left[operation] -= advance;
            self.operations_left -= usize::from(self.left[operation] == 0);
            for line in self.lines[operation] {
                self.workloads[line] -= advance;
                self.covered[line] = false;
                if self.left[operation] == 0 {
                    self.unfinished[line].retain(|&other| other != operation);
                }
            }
        }
        self.time += advance;
    }

    pub fn into_schedule(self) -> Schedule {
        Schedule { operations: self.operations }
    }
}
