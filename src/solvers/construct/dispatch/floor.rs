//! Dispatching in job and open shops, as a simulation of the shop floor from event to event. Work that is on the
//! timetable already is reserved, and other work is only started where it fits in between.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use smallvec::SmallVec;

use super::rules::{Priority, Waiting};
use crate::model::{Feature, JobId, MachineId, ModeId, OperationId, RouteChoice, Shop, ShopKind, Time};
use crate::schedule::timing::SetupState;
use crate::schedule::{Backorders, Readiness};
use crate::solvers::timetable::{MemberModes, State, Timetable};

/// A machine whose most urgent work cannot begin tries this many other operations before it waits.
const MOST_DEFERRALS: usize = 8;
/// How far down its queue a batch machine looks for work to fill a batch with.
const BATCH_WINDOW: usize = 400;

/// Entries of a queue, each with its urgency.
type Urgent = SmallVec<[(f64, (Time, ModeId)); MOST_DEFERRALS]>;

/// Plans all work by the priority. With `latest_starts`, it plans only the work that has one, in that order. Returns
/// `None` if `stopped`, or if some work is left without its material.
pub fn fill<'a>(
    timetable: Timetable<'a>,
    routes: &RouteChoice,
    priority: &dyn Priority,
    latest_starts: Option<&[Option<Time>]>,
    stopped: &impl Fn() -> bool,
) -> Option<Timetable<'a>> {
    let shop = timetable.shop;
    let is_contested = shop.is_factory()
        || shop.has(Feature::Uninterruptible)
        || timetable.placements.iter().any(|it| it.state == State::Placed);
    let readiness = Readiness::new(shop, routes);
    let floor = Floor {
        shop,
        timetable,
        priority,
        latest_starts,
        is_contested,
        events: BinaryHeap::new(),
        queues: vec![BTreeSet::new(); shop.machines.len()],
        decisions: vec![None; shop.machines.len()],
        units: shop.machine_unit_ids().map(|unit| (0, SetupState::initial(shop, unit))).collect(),
        ready: readiness.first().collect(),
        readiness,
        backorders: Backorders::new(shop),
        avoids_forbidden: shop.has(Feature::ForbiddenChangeovers),
        deferred_until: vec![0; shop.operations.len()],
        jobs: shop.jobs.ids().map(|job| Progress::new(shop, routes, job)).collect(),
    };
    let timetable = floor.run(stopped)?;
    let is_planned = |operation: OperationId| timetable.placements[operation].state != State::Unplanned;
    let is_complete = shop.operations.ids().filter(|&it| routes.includes(shop, it)).all(is_planned);
    (is_complete || latest_starts.is_some()).then_some(timetable)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival { mode_id: ModeId },
    Decision { machine: MachineId },
}

struct Progress {
    work_left: Time,
    /// In an open shop, the end of the last operation that the floor has started.
    busy_until: Option<Time>,
}

impl Progress {
    fn new(shop: &Shop, routes: &RouteChoice, job: JobId) -> Self {
        Self { work_left: routes.operations_of(shop, job).map(|it| shop.shortest(it)).sum(), busy_until: None }
    }
}

struct Floor<'a: 'b, 'b> {
    shop: &'a Shop,
    timetable: Timetable<'a>,
    priority: &'b dyn Priority,
    latest_starts: Option<&'b [Option<Time>]>,
    /// Whether a free machine may be unable to start what waits for it.
    is_contested: bool,
    events: BinaryHeap<Reverse<(Time, Event)>>,
    /// For each machine, the modes that wait for it, by urgency. The next field has the time of its next decision.
    queues: Vec<BTreeSet<(Time, ModeId)>>,
    decisions: Vec<Option<Time>>,
    /// For each unit of a machine, the end of the last batch that was started there, and the state that it leaves.
    units: Vec<(Time, SetupState)>,
    /// The operations that wait for no unplanned work, and have not been released yet.
    ready: Vec<OperationId>,
    readiness: Readiness<'b>,
    /// The modes that wait for more material to be made, by their places in their queues.
    backorders: Backorders<(Time, ModeId)>,
    /// Whether a machine rather waits than make a forbidden change of family. It does until nothing else can go on.
    avoids_forbidden: bool,
    jobs: Vec<Progress>,
    /// For each operation that could not begin when it was last tried, when to try again. A try looks at all its modes,
    /// so its other machines need not repeat it.
    deferred_until: Vec<Time>,
}

impl<'a> Floor<'a, '_> {
    fn run(mut self, stopped: &impl Fn() -> bool) -> Option<Timetable<'a>> {
        let mut now = self.shop.now;
        for handled in 1u64.. {
            if handled.is_multiple_of(1024) && stopped() {
                return None;
            }
            if let Some(operation) = self.ready.pop() {
                self.release(operation)?;
                continue;
            }
            let Some(Reverse((time, event))) = self.events.pop() else {
                if self.resume(now) { continue } else { break }
            };
            now = time;
            match event {
                Event::Arrival { mode_id } => self.arrive(mode_id, time)?,
                Event::Decision { machine } if self.decisions[machine] == Some(time) => self.decide(machine, time)?,
                Event::Decision { .. } => {}
            }
        }
        Some(self.timetable)
    }

    /// Gives up waiting, once nothing else can happen. Returns whether that lets any work go on.
    fn resume(&mut self, time: Time) -> bool {
        let timetable = &self.timetable;
        let can_start = |(_, mode_id): (Time, ModeId)| timetable.supply_for(mode_id, time).lacks.is_none();
        if let Some((_, mode_id)) = self.backorders.release_any(can_start) {
            self.events.push(Reverse((self.arrival(mode_id, time), Event::Arrival { mode_id })));
        } else if std::mem::take(&mut self.avoids_forbidden) {
            self.shop.machines.ids().for_each(|machine| self.wake(machine, time));
        }
        !self.events.is_empty()
    }

    fn is_planned(&self, operation: OperationId) -> bool {
        self.timetable.placements[operation].state != State::Unplanned
    }

    fn release(&mut self, operation: OperationId) -> Option<()> {
        if self.is_planned(operation) {
            self.pass(operation);
        } else if self.shop.operations[operation].max_wait.is_some() {
            // An operation with a `max_wait` cannot queue, so it is placed together with the work before it.
            let members = [operation];
            let arrival = self.arrival(self.timetable.placements[operation].mode_id, 0);
            self.timetable
                .add(&members, self.timetable.insertion(&members, true, arrival)?, arrival)
                .then(|| self.pass(operation))?;
        } else if self.latest_starts.is_none_or(|latest| latest[operation].is_some()) {
            self.shop.operations[operation].modes.clone().for_each(|mode_id| self.expect(mode_id, self.shop.now));
        }
        Some(())
    }

    /// When a mode has its job and its material, as seen at about `time`. It is never if too little material is left.
    fn arrival(&self, mode_id: ModeId, time: Time) -> Time {
        let index = self.shop.modes[mode_id].operation;
        let operation = &self.shop.operations[index];
        let free = self.jobs[operation.job].busy_until.map_or(0, |end| end + operation.transfer);
        let there = self.timetable.arrival(index).max(free).max(self.deferred_until[index]);
        let supplied = self.timetable.supply_for(mode_id, time.max(there));
        if supplied.lacks.is_some() && operation.max_wait.is_none() { Time::MAX } else { there.max(supplied.at) }
    }

    /// Has a mode arrive when it can, or else wait until more of its material is made.
    fn expect(&mut self, mode_id: ModeId, time: Time) {
        match self.timetable.supply_for(mode_id, time).lacks {
            None => self.events.push(Reverse((self.arrival(mode_id, time), Event::Arrival { mode_id }))),
            Some((material, amount)) => self.backorders.add(material, (self.place_in_queue(mode_id), mode_id), amount),
        }
    }

    /// Lets the most urgent work go on that a made material is enough for.
    fn release_backorders(&mut self, material: usize, time: Time) {
        loop {
            let mut released = Vec::new();
            self.backorders.release(material, self.timetable.left_of(material), |(_, mode_id)| released.push(mode_id));
            let count = self.events.len() + released.len();
            released.retain(|&mode_id| !self.is_planned(self.shop.modes[mode_id].operation));
            released.into_iter().for_each(|mode_id| self.expect(mode_id, time));
            // Work that is done already, or lacks another material, leaves its share to the next in line.
            if self.events.len() == count {
                return;
            }
        }
    }

    fn place_in_queue(&self, mode_id: ModeId) -> Time {
        let latest_start = self.latest_starts.and_then(|latest| latest[self.shop.modes[mode_id].operation]);
        latest_start.unwrap_or_else(|| self.priority.on_arrival(self.work(mode_id)))
    }

    /// The work that an operation's job has left. The steps of its lots overlap, and so count as about one.
    fn remaining(&self, operation: OperationId) -> Time {
        let shop = self.shop;
        let left = self.jobs[shop.operations[operation].job].work_left;
        match shop.job_of(operation).lots {
            Some(2..) => left / shop.lot_of(operation).len() as Time + shop.shortest(operation),
            _ => left,
        }
    }

    fn work(&self, mode_id: ModeId) -> Waiting {
        let mode = &self.shop.modes[mode_id];
        let job = self.shop.operations[mode.operation].job;
        Waiting {
            job,
            operation: mode.operation,
            machine: mode.machine,
            duration: mode.duration,
            remaining: self.remaining(mode.operation).max(mode.duration),
        }
    }

    fn arrive(&mut self, mode_id: ModeId, time: Time) -> Option<()> {
        let mode = &self.shop.modes[mode_id];
        if self.is_planned(mode.operation) {
            return Some(());
        }
        if !mode.occupies && self.arrival(mode_id, time) > time {
            self.expect(mode_id, time);
            return Some(());
        }
        if !mode.occupies {
            let retry = self.start(&[mode_id], time)?;
            self.events.extend(retry.map(|retry| Reverse((retry, Event::Arrival { mode_id }))));
            return Some(());
        }
        let place = self.place_in_queue(mode_id);
        self.queues[mode.machine].insert((place, mode_id));
        self.wake(mode.machine, time);
        Some(())
    }

    /// The machine's unit that is free first.
    fn freest(&self, machine: MachineId) -> &(Time, SetupState) {
        let units = self.shop.units_of(machine).map(|unit| &self.units[unit]);
        units.min_by_key(|(free, state)| (*free, state.family)).expect("a machine has a unit")
    }

    fn wake(&mut self, machine: MachineId, time: Time) {
        let time = self.shop.machines[machine].run(time.max(self.freest(machine).0), 1).0;
        if self.decisions[machine].is_none_or(|planned| time < planned) && !self.queues[machine].is_empty() {
            self.decisions[machine] = Some(time);
            self.events.push(Reverse((time, Event::Decision { machine })));
        }
    }

    fn decide(&mut self, machine: MachineId, time: Time) -> Option<()> {
        self.decisions[machine] = None;
        let (free, state) = self.freest(machine).clone();
        let mut next_decision = Time::MAX;
        let mut urgent = SmallVec::new();
        for _ in 0..MOST_DEFERRALS {
            if urgent.is_empty() && free <= time {
                urgent = self.most_urgent(machine, &state, time);
                // What is left in the queue must not follow the last work, so the machine waits for the next arrival.
                if urgent.is_empty() && !self.queues[machine].is_empty() {
                    return Some(());
                }
            }
            let Some((_, entry)) = urgent.pop().filter(|(_, entry)| self.queues[machine].remove(entry)) else {
                next_decision = time;
                break;
            };
            let batch = self.batch_around(entry.1, time);
            let mut retry = self.start(&batch, time)?;
            if retry.is_some() && batch.len() > 1 {
                retry = self.start(&batch[..1], time)?;
            }
            next_decision = next_decision.min(retry.unwrap_or(time));
            match retry {
                Some(retry) => self.events.push(Reverse((retry, Event::Arrival { mode_id: entry.1 }))),
                None => break,
            }
        }
        self.wake(machine, next_decision);
        Some(())
    }

    /// The most urgent entries of a machine's queue, each with its urgency, and the most urgent last. On the way it
    /// drops what has been done elsewhere, and defers work whose job or material is not there.
    fn most_urgent(&mut self, machine: MachineId, state: &SetupState, time: Time) -> Urgent {
        let most = if self.is_contested { MOST_DEFERRALS } else { 1 };
        let mut urgent = Urgent::new();
        let mut present = 0;
        let mut absent = Vec::new();
        let may_be_away = self.is_contested || self.shop.kind == ShopKind::Open;
        for &(place, mode_id) in &self.queues[machine] {
            let mode = &self.shop.modes[mode_id];
            if self.is_planned(mode.operation) {
                absent.push((place, mode_id));
                continue;
            }
            let setup = state.setup_for(self.shop, mode);
            if self.avoids_forbidden && self.shop.machines[machine].forbids(setup) {
                continue;
            }
            let urgency = self.priority.now(self.work(mode_id), place, time, setup);
            if urgent.len() < most || urgency < urgent[0].0 {
                if may_be_away && self.arrival(mode_id, time) > time {
                    absent.push((place, mode_id));
                    continue;
                }
                if urgent.len() == most {
                    urgent.remove(0);
                }
                urgent.insert(urgent.partition_point(|other| other.0 > urgency), (urgency, (place, mode_id)));
            }
            present += 1;
            if present == self.priority.window() {
                break;
            }
        }
        for (place, mode_id) in absent {
            self.queues[machine].remove(&(place, mode_id));
            let operation = self.shop.modes[mode_id].operation;
            if !self.is_planned(operation) {
                self.expect(mode_id, time);
            }
        }
        urgent
    }

    /// The mode, and on a batch machine the most urgent others of its family that fit beside it.
    fn batch_around(&self, first: ModeId, time: Time) -> MemberModes {
        let shop = self.shop;
        let mut batch = MemberModes::from_slice(&[first]);
        let mode = &shop.modes[first];
        let operation = |mode_id: ModeId| shop.modes[mode_id].operation;
        let Some(mut room) = shop.machines[mode.machine].batch_size else { return batch };
        room -= shop.operations[mode.operation].size;
        for &(_, mode_id) in self.queues[mode.machine].iter().take(BATCH_WINDOW) {
            let other = &shop.operations[operation(mode_id)];
            // An open shop's job can be in one place only.
            let clashes = |&member: &ModeId| {
                operation(member) == operation(mode_id)
                    || (shop.kind == ShopKind::Open && shop.operations[operation(member)].job == other.job)
            };
            let fits = other.family == shop.operations[mode.operation].family && other.size <= room;
            if fits
                && !self.is_planned(operation(mode_id))
                && !batch.iter().any(clashes)
                && self.arrival(mode_id, time) <= time
                && self.timetable.has_materials_for(&[&batch[..], &[mode_id]].concat(), time)
            {
                batch.push(mode_id);
                room -= other.size;
            }
        }
        batch
    }

    /// Starts a batch in whichever mode ends it soonest, or says when to try again. Returns `None` if it fits nowhere
    /// on the timetable.
    fn start(&mut self, mode_ids: &[ModeId], time: Time) -> Option<Option<Time>> {
        let shop = self.shop;
        let members = self.timetable.prefer(mode_ids);
        let Some(insertion) = self.timetable.insertion(&members, true, time) else { return Some(Some(time + 1)) };
        let mode = &shop.modes[insertion.mode_ids[0]];
        let unit = insertion.unit;
        let end = insertion.end();
        if self.is_contested && insertion.begins() > time {
            if let [only] = members[..] {
                self.deferred_until[only] = insertion.begins();
            }
            return Some(Some(insertion.begins()));
        }
        if mode.occupies && !shop.machines[mode.machine].is_unlimited {
            self.units[unit] =
                (end.max(self.units[unit].0), SetupState::after(shop, mode.operation, || members.clone()));
        }
        self.timetable.add(&members, insertion, time).then_some(())?;
        for operation in members.into_iter() {
            let job = &mut self.jobs[shop.operations[operation].job];
            job.busy_until = job.busy_until.max(Some(end).filter(|_| shop.kind == ShopKind::Open));
            self.pass(operation);
        }
        Some(None)
    }

    /// Releases the operations that waited for one that is now planned.
    fn pass(&mut self, operation: OperationId) {
        let shop = self.shop;
        self.jobs[shop.operations[operation].job].work_left -= shop.shortest(operation);
        self.readiness.pass(operation, |next| self.ready.push(next));
        let placement = self.timetable.placements[operation];
        let made = shop.flows_of(&shop.modes[placement.mode_id]).produces.iter();
        for &(material, _) in made.filter(|entry| shop.materials[entry.0].is_made) {
            self.release_backorders(material, placement.slot.end);
        }
    }
}
