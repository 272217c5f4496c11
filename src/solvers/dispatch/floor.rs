//! Dispatching in job and open shops, as a simulation of the floor from event to event.
//!
//! Fixed operations, and all that must precede them, are planned first. They then stand as reservations, and other work
//! is only started where it fits before the next one.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::rules::{Priority, Rule, Urgency, Waiting};
use crate::model::{Plan, Shop, ShopKind, Time};
use crate::schedule::Timer;

/// A start, and the mode that has it.
pub type Reservation = (Time, u32);

/// The latest start of each operation that is fixed, or that a fixed one waits for.
pub fn deadlines(shop: &Shop) -> Vec<Option<Time>> {
    let mut deadlines = vec![None; shop.operations.len()];
    for job in shop.jobs_in_precedence().into_iter().rev().map(|job| &shop.jobs[job]) {
        let of_followers = job.followers.iter().flat_map(|&follower| shop.jobs[follower].operations.clone());
        let mut next: Option<Time> = of_followers.filter_map(|operation| deadlines[operation]).min();
        for at in job.operations.clone().rev() {
            let operation = &shop.operations[at];
            deadlines[at] = operation.fixed.map(|fixed| fixed.start).or(next.map(|next| next - shop.shortest(at)));
            if shop.kind != ShopKind::Open {
                next = deadlines[at].map(|start| start - operation.transfer);
            }
        }
    }
    deadlines
}

pub fn reserve(shop: &Shop, stopped: &impl Fn() -> bool) -> Option<Vec<Reservation>> {
    let fixed = |operation: usize| Some((shop.operations[operation].fixed?.start, shop.first_mode(operation)));
    let fixed: Vec<Reservation> = (0..shop.operations.len()).filter_map(fixed).collect();
    if fixed.is_empty() {
        return Some(fixed);
    }
    Floor::new(shop, &Urgency::new(shop, Rule::Edd), &fixed, Some(deadlines(shop))).run(stopped)
}

pub fn on_floor(
    shop: &Shop,
    urgency: &dyn Priority,
    reserved: &[Reservation],
    stopped: &impl Fn() -> bool,
) -> Option<Plan> {
    let placed = Floor::new(shop, urgency, reserved, None).run(stopped)?;
    Some(Plan::new(placed.into_iter().map(|(_, mode)| mode).collect()))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// A reserved or skipped step takes its place. The shorter goes first.
    Start {
        occupies: bool,
        mode: u32,
    },
    Arrival {
        mode: u32,
    },
    Decision {
        machine: usize,
    },
}

struct Floor<'a> {
    shop: &'a Shop,
    urgency: &'a dyn Priority,
    /// When present, only operations with a deadline are planned, and by it.
    deadlines: Option<Vec<Option<Time>>>,
    timer: Timer<'a>,
    events: BinaryHeap<Reverse<(Time, Event)>>,
    /// Per machine: the modes that wait for it by urgency, and the time of its next decision.
    queues: Vec<BTreeSet<(Time, u32)>>,
    decisions: Vec<Option<Time>>,
    reservations: Vec<Option<Reservation>>,
    /// The reservations still to come, for each machine and then for each job.
    upcoming: Vec<BTreeSet<Reservation>>,
    is_placed: Vec<bool>,
    /// Per job: the operations and the work that it has left, and the jobs that it still waits for.
    left: Vec<(usize, Time)>,
    waiting: Vec<usize>,
    placed: Vec<Reservation>,
}

impl<'a> Floor<'a> {
    fn new(
        shop: &'a Shop,
        urgency: &'a dyn Priority,
        reserved: &[Reservation],
        deadlines: Option<Vec<Option<Time>>>,
    ) -> Self {
        let mut floor = Self {
            shop,
            urgency,
            deadlines,
            timer: Timer::new(shop),
            events: BinaryHeap::new(),
            queues: vec![BTreeSet::new(); shop.machines.len()],
            decisions: vec![None; shop.machines.len()],
            reservations: vec![None; shop.operations.len()],
            upcoming: vec![BTreeSet::new(); shop.machines.len() + shop.jobs.len()],
            is_placed: vec![false; shop.operations.len()],
            left: (0..shop.jobs.len()).map(|job| (shop.jobs[job].operations.len(), shop.work(job))).collect(),
            waiting: shop.jobs.iter().map(|job| job.after.len()).collect(),
            placed: Vec::new(),
        };
        for &(start, mode) in reserved {
            floor.reservations[shop.modes[mode as usize].operation] = Some((start, mode));
            for resource in floor.resources(mode) {
                floor.upcoming[resource].insert((start, mode));
            }
        }
        floor
    }

    /// The entries of `upcoming` for which a mode competes.
    fn resources(&self, mode: u32) -> impl Iterator<Item = usize> + use<> {
        let mode = &self.shop.modes[mode as usize];
        let job = self.shop.machines.len() + self.shop.operations[mode.operation].job;
        mode.occupies.then_some(mode.machine).into_iter().chain((self.shop.kind == ShopKind::Open).then_some(job))
    }

    fn run(mut self, stopped: &impl Fn() -> bool) -> Option<Vec<Reservation>> {
        (0..self.shop.jobs.len())
            .filter(|&job| self.shop.jobs[job].after.is_empty())
            .for_each(|job| self.open_job(job));
        let mut handled = 0u32;
        while let Some(Reverse((time, event))) = self.events.pop() {
            handled = handled.wrapping_add(1);
            if handled.is_multiple_of(4096) && stopped() {
                return None;
            }
            match event {
                Event::Start { mode, .. } => self.place(mode),
                Event::Arrival { mode } => self.arrive(mode, time),
                Event::Decision { machine } if self.decisions[machine] == Some(time) => self.decide(machine, time),
                Event::Decision { .. } => {}
            }
        }
        Some(self.placed)
    }

    fn open_job(&mut self, job: usize) {
        let operations = self.shop.jobs[job].operations.clone();
        let count = if self.shop.kind == ShopKind::Open { operations.len() } else { 1 };
        operations.take(count).for_each(|operation| self.release(operation));
    }

    fn release(&mut self, operation: usize) {
        if let Some((start, mode)) = self.reservations[operation] {
            let occupies = self.shop.modes[mode as usize].occupies;
            self.events.push(Reverse((start, Event::Start { occupies, mode })));
        } else if self.deadlines.as_ref().is_none_or(|deadlines| deadlines[operation].is_some()) {
            for mode in self.shop.operations[operation].modes.clone() {
                self.events.push(Reverse((self.arrival(operation), Event::Arrival { mode: mode as u32 })));
            }
        }
    }

    fn arrival(&self, at: usize) -> Time {
        let (operation, job) = (&self.shop.operations[at], self.shop.job_of(at));
        let ready = if self.left[operation.job].0 < job.operations.len() {
            self.timer.job_ends[operation.job] + operation.transfer
        } else {
            job.after.iter().map(|&earlier| self.timer.job_ends[earlier]).max().unwrap_or(0)
        };
        ready.max(operation.earliest)
    }

    fn work(&self, mode: u32) -> Waiting {
        let mode = &self.shop.modes[mode as usize];
        let job = self.shop.operations[mode.operation].job;
        Waiting {
            job,
            operation: mode.operation,
            duration: mode.duration,
            remaining: self.left[job].1.max(mode.duration),
        }
    }

    fn arrive(&mut self, step: u32, time: Time) {
        let mode = &self.shop.modes[step as usize];
        if self.is_placed[mode.operation] {
            return;
        }
        if !mode.occupies {
            return match self.obstacle(step, time) {
                Some(retry) => self.events.push(Reverse((retry, Event::Arrival { mode: step }))),
                None => self.place(step),
            };
        }
        let deadline = self.deadlines.as_ref().and_then(|deadlines| deadlines[mode.operation]);
        let key = deadline.unwrap_or_else(|| self.urgency.on_arrival(self.work(step)));
        self.queues[mode.machine].insert((key, step));
        self.wake(mode.machine, time);
    }

    fn wake(&mut self, machine: usize, time: Time) {
        let time = self.shop.machines[machine].run(time.max(self.timer.machine_ends[machine]), 1).0;
        if self.decisions[machine].is_none_or(|planned| time < planned) && !self.queues[machine].is_empty() {
            self.decisions[machine] = Some(time);
            self.events.push(Reverse((time, Event::Decision { machine })));
        }
    }

    fn decide(&mut self, machine: usize, time: Time) {
        self.decisions[machine] = None;
        if self.timer.machine_ends[machine] <= time
            && let Some(entry) = self.most_urgent(machine, time)
        {
            self.queues[machine].remove(&entry);
            let modes = self.shop.operations[self.shop.modes[entry.1 as usize].operation].modes.clone();
            let possible = modes.map(|mode| mode as u32).filter(|&mode| self.obstacle(mode, time).is_none());
            match (possible.min_by_key(|&mode| self.timer.peek(mode).end), self.obstacle(entry.1, time)) {
                (Some(soonest), _) => self.place(soonest),
                (None, retry) => self.events.push(Reverse((retry.unwrap_or(time), Event::Arrival { mode: entry.1 }))),
            }
        }
        self.wake(machine, time);
    }

    /// Also drops what has been done elsewhere, and sends back what an open shop's job is too busy for.
    fn most_urgent(&mut self, machine: usize, time: Time) -> Option<(Time, u32)> {
        let (mut present, mut absent) = (Vec::new(), Vec::new());
        for &entry in &self.queues[machine] {
            let operation = self.shop.modes[entry.1 as usize].operation;
            let is_absent = self.is_placed[operation] || self.arrival(operation) > time;
            if is_absent { &mut absent } else { &mut present }.push((entry, operation));
            if present.len() == self.urgency.window() {
                break;
            }
        }
        for (entry, operation) in absent {
            self.queues[machine].remove(&entry);
            if !self.is_placed[operation] {
                self.events.push(Reverse((self.arrival(operation), Event::Arrival { mode: entry.1 })));
            }
        }
        let scored = present.into_iter().map(|(entry, operation)| {
            let setup =
                self.shop.machines[machine].setup(self.timer.family(machine), self.shop.operations[operation].family);
            (self.urgency.now(self.work(entry.1), entry.0, time, setup), entry)
        });
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, entry)| entry)
    }

    /// The start of a reservation that the mode would delay. One that is already overdue stops nothing.
    fn obstacle(&self, step: u32, time: Time) -> Option<Time> {
        let (shop, mode) = (self.shop, &self.shop.modes[step as usize]);
        self.resources(step).find_map(|resource| {
            let &(start, reserved) = self.upcoming[resource].range((time + 1, 0)..).next()?;
            let (end, next) = (self.timer.peek(step).end, &shop.operations[shop.modes[reserved as usize].operation]);
            let ready = match shop.machines.get(resource) {
                Some(machine) => machine.run(end, machine.setup(shop.operations[mode.operation].family, next.family)).1,
                None => end + next.transfer,
            };
            (ready > start).then_some(start)
        })
    }

    fn place(&mut self, step: u32) {
        let (shop, operation) = (self.shop, self.shop.modes[step as usize].operation);
        let job = shop.operations[operation].job;
        self.placed.push((self.timer.place(step, 0).start, step));
        self.is_placed[operation] = true;
        if let Some(reservation) = self.reservations[operation] {
            self.resources(step).for_each(|resource| _ = self.upcoming[resource].remove(&reservation));
        }
        self.left[job] = (self.left[job].0 - 1, self.left[job].1 - shop.shortest(operation));
        if self.left[job].0 == 0 {
            for &follower in &shop.jobs[job].followers {
                self.waiting[follower] -= 1;
                if self.waiting[follower] == 0 {
                    self.open_job(follower);
                }
            }
        } else if shop.kind != ShopKind::Open {
            self.release(operation + 1);
        }
    }
}
