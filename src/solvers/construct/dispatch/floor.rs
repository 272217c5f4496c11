//! Dispatching in job and open shops, as a simulation of the shop floor from event to event. Work that is on the
//! timetable already is reserved, and other work is only started where it fits in between.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use smallvec::SmallVec;

use super::rules::{Priority, Waiting};
use crate::model::{Family, Feature, JobId, MachineId, ModeId, OperationId, Shop, ShopKind, Time};
use crate::schedule::timing::setup_after;
use crate::solvers::timetable::{MemberModes, State, Timetable};

/// A machine whose most urgent work cannot begin tries this many other operations before it waits.
const MOST_DEFERRALS: usize = 8;
/// How far down its queue a batch machine looks for work to fill a batch with.
const BATCH_WINDOW: usize = 400;

/// Entries of a queue, each with its urgency.
type Urgent = SmallVec<[(f64, (Time, ModeId)); MOST_DEFERRALS]>;

/// Plans all work by the priority. With `latest_starts`, it plans only the work that has one, in that order. Returns
/// `None` if `stopped`.
pub fn fill<'a>(
    timetable: Timetable<'a>,
    priority: &dyn Priority,
    latest_starts: Option<&[Option<Time>]>,
    stopped: &impl Fn() -> bool,
) -> Option<Timetable<'a>> {
    let shop = timetable.shop;
    let is_contested = shop.is_factory()
        || shop.has(Feature::Uninterruptible)
        || timetable.placements.iter().any(|it| it.state == State::Placed);
    let floor = Floor {
        shop,
        timetable,
        priority,
        latest_starts,
        is_contested,
        events: BinaryHeap::new(),
        queues: vec![BTreeSet::new(); shop.machines.len()],
        decisions: vec![None; shop.machines.len()],
        units: shop.initial_families().map(|family| (0, family)).collect(),
        ready: Vec::new(),
        deferred_until: vec![0; shop.operations.len()],
        unmet: shop.operations.ids().map(|operation| shop.predecessors.of(operation).len()).collect(),
        jobs: shop.jobs.ids().map(|job| Progress::new(shop, job)).collect(),
    };
    floor.run(stopped)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival { mode_id: ModeId },
    Decision { machine: MachineId },
}

struct Progress {
    operations_left: usize,
    work_left: Time,
    prerequisites_left: usize,
    /// In an open shop, the end of the last operation that the floor has started.
    busy_until: Option<Time>,
}

impl Progress {
    fn new(shop: &Shop, index: JobId) -> Self {
        let job = &shop.jobs[index];
        Self {
            operations_left: job.operations.len(),
            work_left: shop.work(index),
            prerequisites_left: job.after.len(),
            busy_until: None,
        }
    }
}

struct Floor<'a, 'b> {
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
    /// For each unit of a machine, the end and the family of the last batch that was started there.
    units: Vec<(Time, Family)>,
    /// The operations whose predecessors are all planned. The next field counts each operation's unplanned
    /// predecessors.
    ready: Vec<OperationId>,
    unmet: Vec<usize>,
    jobs: Vec<Progress>,
    /// For each operation that could not begin when it was last tried, when to try again. A try looks at all its modes,
    /// so its other machines need not repeat it.
    deferred_until: Vec<Time>,
}

impl<'a> Floor<'a, '_> {
    fn run(mut self, stopped: &impl Fn() -> bool) -> Option<Timetable<'a>> {
        let shop = self.shop;
        shop.jobs.ids().filter(|&job| shop.jobs[job].after.is_empty()).for_each(|job| self.open_job(job));
        for handled in 1u64.. {
            if handled.is_multiple_of(1024) && stopped() {
                return None;
            }
            if let Some(operation) = self.ready.pop() {
                self.release(operation)?;
                continue;
            }
            match self.events.pop() {
                Some(Reverse((time, Event::Arrival { mode_id }))) => self.arrive(mode_id, time)?,
                Some(Reverse((time, Event::Decision { machine }))) if self.decisions[machine] == Some(time) => {
                    self.decide(machine, time)?
                }
                Some(_) => {}
                None => break,
            }
        }
        Some(self.timetable)
    }

    fn open_job(&mut self, job: JobId) {
        self.ready.extend(self.shop.jobs[job].operations.clone().filter(|&it| self.shop.predecessors.none(it)));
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
            let arrival = self.arrival(operation);
            self.timetable
                .add(&members, self.timetable.insertion(&members, true, arrival)?, arrival)
                .then(|| self.pass(operation))?;
        } else if self.latest_starts.is_none_or(|latest| latest[operation].is_some()) {
            let arrival = self.arrival(operation);
            let arrivals = self.shop.operations[operation].modes.clone().map(|mode_id| Event::Arrival { mode_id });
            self.events.extend(arrivals.map(|event| Reverse((arrival, event))));
        }
        Some(())
    }

    fn arrival(&self, index: OperationId) -> Time {
        let operation = &self.shop.operations[index];
        let free = self.jobs[operation.job].busy_until.map_or(0, |end| end + operation.transfer);
        self.timetable.arrival(index).max(self.timetable.supplied_at(index)).max(free).max(self.deferred_until[index])
    }

    fn work(&self, mode_id: ModeId) -> Waiting {
        let mode = &self.shop.modes[mode_id];
        let job = self.shop.operations[mode.operation].job;
        Waiting {
            job,
            operation: mode.operation,
            machine: mode.machine,
            duration: mode.duration,
            remaining: self.jobs[job].work_left.max(mode.duration),
        }
    }

    fn arrive(&mut self, mode_id: ModeId, time: Time) -> Option<()> {
        let mode = &self.shop.modes[mode_id];
        if self.is_planned(mode.operation) {
            return Some(());
        }
        if !mode.occupies {
            let retry = self.start(&[mode_id], time)?;
            self.events.extend(retry.map(|retry| Reverse((retry, Event::Arrival { mode_id }))));
            return Some(());
        }
        let latest_start = self.latest_starts.and_then(|latest| latest[mode.operation]);
        let place = latest_start.unwrap_or_else(|| self.priority.on_arrival(self.work(mode_id)));
        self.queues[mode.machine].insert((place, mode_id));
        self.wake(mode.machine, time);
        Some(())
    }

    /// The end and the family of the last batch on the machine's unit that is free first.
    fn freest(&self, machine: MachineId) -> (Time, Family) {
        self.shop.units_of(machine).map(|unit| self.units[unit]).min().unwrap_or_default()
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
        let (free, family) = self.freest(machine);
        let mut next_decision = Time::MAX;
        let mut urgent = SmallVec::new();
        for _ in 0..MOST_DEFERRALS {
            if urgent.is_empty() && free <= time {
                urgent = self.most_urgent(machine, family, time);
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
    fn most_urgent(&mut self, machine: MachineId, family: Family, time: Time) -> Urgent {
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
            let urgency = self.priority.now(self.work(mode_id), place, time, setup_after(self.shop, family, mode));
            if urgent.len() < most || urgency < urgent[0].0 {
                if may_be_away && self.arrival(mode.operation) > time {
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
                self.events.push(Reverse((self.arrival(operation), Event::Arrival { mode_id })));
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
                && self.arrival(operation(mode_id)) <= time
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
            self.units[unit] = (end.max(self.units[unit].0), shop.operations[mode.operation].family);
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
        let job = self.shop.operations[operation].job;
        let progress = &mut self.jobs[job];
        progress.operations_left -= 1;
        progress.work_left -= shop.shortest(operation);
        for next in shop.successors.of(operation) {
            self.unmet[next] -= 1;
            self.ready.extend((self.unmet[next] == 0).then_some(next));
        }
        let is_complete = self.jobs[job].operations_left == 0;
        for &follower in shop.jobs[job].followers.iter().filter(|_| is_complete) {
            self.jobs[follower].prerequisites_left -= 1;
            if self.jobs[follower].prerequisites_left == 0 {
                self.open_job(follower);
            }
        }
    }
}
