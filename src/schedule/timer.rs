//! Applies the timing rule to a plan, step by step.

use super::{Before, Exact, Slot, Timeline, slot};
use crate::model::{Family, Outcome, Piece, Plan, Schedule, Shop, ShopKind, Time};

/// The state of a shop after some steps of a plan.
#[derive(Clone)]
pub struct Timer<'a, L: Timeline = Exact> {
    shop: &'a Shop,
    line: L,
    pub job_ends: Vec<L::Point>,
    /// The machine of each job's last step.
    job_machines: Vec<Option<u32>>,
    /// The end of each machine's last work.
    pub machine_ends: Vec<L::Point>,
    /// Later than its end while a flow shop's machine is blocked or passed by a skipped step.
    machine_free: Vec<L::Point>,
    families: Vec<Family>,
    /// The starts on each machine that has a buffer.
    starts: Vec<Vec<L::Point>>,
    mean_work: Time,
    pub setup: Time,
    pub overrun: Time,
}

impl<'a, L: Timeline> Timer<'a, L> {
    pub fn on(line: L, shop: &'a Shop) -> Self {
        let (zero, jobs, machines) = (line.point(0), shop.jobs.len(), shop.machines.len());
        Self {
            shop,
            line,
            job_ends: vec![zero; jobs],
            job_machines: vec![None; jobs],
            machine_ends: vec![zero; machines],
            machine_free: vec![zero; machines],
            families: shop.machines.iter().map(|machine| machine.initial_family).collect(),
            starts: vec![Vec::new(); machines],
            mean_work: 0,
            setup: 0,
            overrun: 0,
        }
    }

    #[inline(always)]
    pub fn reset(&mut self) {
        let zero = self.line.point(0);
        self.job_machines.fill(None);
        self.machine_ends.fill(zero);
        self.machine_free.fill(zero);
        for ((family, starts), machine) in self.families.iter_mut().zip(&mut self.starts).zip(&self.shop.machines) {
            *family = machine.initial_family;
            starts.clear();
        }
        (self.mean_work, self.setup, self.overrun) = (0, 0, 0);
    }

    /// When `mode` would run if it came next and took `work`.
    #[inline(always)]
    pub fn peek_with(&self, mode: u32, work: L::Point, hold: Time) -> Slot<L::Point> {
        let mode = &self.shop.modes[mode as usize];
        let operation = &self.shop.operations[mode.operation];
        let is_first = self.job_machines[operation.job].is_none();
        let mut job_end = if is_first { self.line.point(0) } else { self.job_ends[operation.job] };
        if is_first {
            for &earlier in &self.shop.jobs[operation.job].after {
                job_end = self.line.later(job_end, self.job_ends[earlier]);
            }
        }
        let has_started = operation.fixed.is_some_and(|fixed| fixed.has_started());
        let machine_free = if has_started { self.machine_ends[mode.machine] } else { self.machine_free[mode.machine] };
        let before = Before { job_end, is_first, machine_free, machine_family: self.families[mode.machine], hold };
        slot(&self.line, self.shop, mode, work, before)
    }

    #[inline(always)]
    pub fn place_with(&mut self, mode: u32, work: L::Point, hold: Time) -> Slot<L::Point> {
        let slot = self.peek_with(mode, work, hold);
        let mode = &self.shop.modes[mode as usize];
        let (operation, machine) = (&self.shop.operations[mode.operation], mode.machine);
        if mode.occupies {
            self.machine_ends[machine] = slot.end;
            self.families[machine] = operation.family;
        }
        if self.shop.kind == ShopKind::Flow {
            self.machine_free[machine] = self.line.later(self.machine_free[machine], slot.end);
            self.block_upstream(operation.job, machine, slot.start);
        } else if mode.occupies {
            self.machine_free[machine] = slot.end;
        }
        self.job_ends[operation.job] = slot.end;
        self.job_machines[operation.job] = Some(machine as u32);
        self.mean_work += mode.duration;
        self.setup += slot.setup;
        self.overrun += slot.overrun;
        slot
    }

    /// A job leaves its previous machine once the job `buffer` places ahead of it starts on `machine`.
    #[inline(always)]
    fn block_upstream(&mut self, job: usize, machine: usize, start: L::Point) {
        let Some(room) = self.shop.machines[machine].buffer else { return };
        let starts = &mut self.starts[machine];
        // A skipped step of the past may be dated before the work that it follows.
        starts.push(starts.last().map_or(start, |&last| self.line.later(last, start)));
        if let (Some(upstream), Some(ahead)) = (self.job_machines[job], starts.len().checked_sub(room + 1)) {
            let free = &mut self.machine_free[upstream as usize];
            *free = self.line.later(*free, starts[ahead]);
        }
    }
}

impl<'a> Timer<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        Self::on(Exact, shop)
    }

    #[inline]
    pub fn peek(&self, mode: u32) -> Slot<Time> {
        self.peek_with(mode, self.shop.modes[mode as usize].duration, 0)
    }

    #[inline]
    pub fn place(&mut self, mode: u32, hold: Time) -> Slot<Time> {
        self.place_with(mode, self.shop.modes[mode as usize].duration, hold)
    }

    pub fn family(&self, machine: usize) -> Family {
        self.families[machine]
    }

    /// What the steps so far amount to. A job that has not begun completes at 0.
    pub fn write_outcome(&self, outcome: &mut Outcome) {
        outcome.completions.clear();
        let begun = self.job_ends.iter().zip(&self.job_machines);
        outcome.completions.extend(begun.map(|(&end, machine)| if machine.is_some() { end } else { 0 }));
        let machines = self.shop.machines.iter().zip(&self.machine_ends);
        let open: Time = machines.map(|(machine, &end)| machine.open_time(0, end)).sum();
        (outcome.idle, outcome.setup, outcome.overrun) = (open - self.mean_work - self.setup, self.setup, self.overrun);
    }

    /// Times a whole plan from the beginning.
    pub fn replay(&mut self, plan: &Plan, outcome: &mut Outcome) {
        self.reset();
        for &mode in &plan.steps {
            self.place(mode, plan.hold(self.shop.modes[mode as usize].operation));
        }
        self.write_outcome(outcome);
    }

    pub fn outcome(shop: &Shop, plan: &Plan) -> Outcome {
        let mut outcome = Outcome::default();
        Timer::new(shop).replay(plan, &mut outcome);
        outcome
    }

    pub fn schedule(shop: &Shop, plan: &Plan) -> Schedule {
        let mut timer = Timer::new(shop);
        let piece = |&step: &u32| {
            let (operation, machine) = (shop.modes[step as usize].operation, shop.modes[step as usize].machine);
            let not_before = plan.hold(operation);
            let Slot { start, end, setup, .. } = timer.place(step, not_before);
            Piece { operation, machine, start, end, setup, not_before }
        };
        Schedule { pieces: plan.steps.iter().map(piece).collect() }
    }
}
