//! The best holds for a plan's order, where earliness costs. This is the dual of a least-cost flow: each early job
//! pushes with its earliness weight, work that it touches passes the push on, and a job that has reached its due date
//! bears as much as its two weights. Pushes are routed along shortest paths, and what they pass moves later. It is
//! exact without calendars, buffers and factory rules, and with them a good guess.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::holds::with_targets;
use crate::model::{ActivityList, JobId, OperationId, ScheduledOperation, Shop, ShopKind, Time};
use crate::schedule::{Pegging, Timer};

/// A force below this is a rounding error.
const NO_FORCE: f64 = 1e-9;
/// Bounds the time in huge shops. Jobs that have not pushed by then keep the holds that the others give them.
const MOST_VISITS: usize = 5_000_000;

struct Link {
    ends: [usize; 2],
    /// The idle time between the two operations before either has moved.
    slack: Time,
    force: f64,
}

/// What stops an operation once it has moved by `room`, up to a force.
#[derive(Clone, Copy)]
struct Wall {
    room: Time,
    bears: f64,
}

struct Frame {
    links: Vec<Link>,
    /// The links of each operation.
    links_at: Vec<Vec<usize>>,
    walls: Vec<Vec<Wall>>,
    moved: Vec<Time>,
    /// During a search: each operation's distance, and the link that it was reached by.
    reached: Vec<(Time, usize)>,
    visits: usize,
}

/// Returns the plan with its best holds, and the number of operations visited.
pub fn with_best_holds(shop: &Shop, plan: &ActivityList) -> (ActivityList, usize) {
    let unheld = with_targets(shop, plan.clone(), vec![0; shop.jobs.len()]);
    let schedule = Timer::schedule(shop, &unheld);
    let mut frame = Frame::new(shop, &schedule.operations, &Pegging::new(shop, &schedule));
    let operations = schedule.operations;
    let mut lasts = vec![(0, 0); shop.jobs.len()];
    operations.iter().for_each(|scheduled| {
        lasts[shop.operations[scheduled.operation].job] = (scheduled.end, scheduled.operation.index())
    });
    for (job, &(end, last)) in shop.jobs.iter().zip(&lasts) {
        frame.walls[last].extend(job.due.map(|due| Wall { room: due - end, bears: job.weight + job.earliness_weight }));
        frame.walls[last].extend(job.deadline.map(|deadline| Wall { room: deadline - end, bears: f64::INFINITY }));
    }
    let mut dated: Vec<JobId> = shop.jobs.ids().filter(|&job| shop.jobs[job].due.is_some()).collect();
    // The jobs that end last move first, which keeps the paths short.
    dated.sort_by_key(|&job| Reverse(lasts[job].0));
    for job in dated {
        let mut force = shop.jobs[job].earliness_weight;
        while force > NO_FORCE && frame.visits < MOST_VISITS {
            force -= frame.push(lasts[job].1, force);
        }
    }
    let target = |&(end, last): &(Time, usize)| if frame.moved[last] > 0 { end + frame.moved[last] } else { 0 };
    (with_targets(shop, unheld, lasts.iter().map(target)), frame.visits + operations.len())
}

impl Frame {
    fn new(shop: &Shop, operations: &[ScheduledOperation], pegging: &Pegging) -> Self {
        let count = shop.operations.len();
        let mut frame = Self {
            links: Vec::new(),
            links_at: vec![Vec::new(); count],
            walls: vec![Vec::new(); count],
            moved: vec![0; count],
            reached: vec![(Time::MAX, 0); count],
            visits: 0,
        };
        let mut on_unit = vec![None::<&ScheduledOperation>; shop.units.len()];
        let mut of_job = vec![None::<&ScheduledOperation>; shop.jobs.len()];
        let mut timed = vec![None::<&ScheduledOperation>; count];
        for scheduled in operations {
            let operation = &shop.operations[scheduled.operation];
            let mut link = |before: Option<&ScheduledOperation>, gap: Time| {
                before.inspect(|before| {
                    frame.link(
                        [before.operation, scheduled.operation].map(OperationId::index),
                        scheduled.start - gap - before.end,
                    )
                });
            };
            if !shop.machines[scheduled.machine].is_unlimited
                && (scheduled.end > scheduled.start || shop.kind == ShopKind::Flow)
            {
                link(on_unit[scheduled.unit(shop)].replace(scheduled), scheduled.setup);
            }
            for resource_use in scheduled.held().iter().filter(|resource_use| resource_use.during.work()) {
                link(on_unit[resource_use.unit].replace(scheduled), 0);
            }
            match of_job[operation.job].replace(scheduled) {
                None => shop.jobs[operation.job].after.iter().for_each(|&earlier| link(of_job[earlier], 0)),
                previous if !shop.has_several_chains() => link(previous, operation.transfer),
                _ => {
                    shop.predecessors.of(scheduled.operation).for_each(|before| link(timed[before], operation.transfer))
                }
            }
            operation.after.iter().for_each(|prerequisite| link(of_job[prerequisite.job], prerequisite.transfer));
            pegging.of(scheduled.operation).iter().for_each(|peg| link(timed[peg.maker], 0));
            timed[scheduled.operation] = Some(scheduled);
            frame.walls[scheduled.operation].extend(operation.fixed.map(|_| Wall { room: 0, bears: f64::INFINITY }));
        }
        frame
    }

    fn link(&mut self, ends: [usize; 2], slack: Time) {
        ends.iter().for_each(|&end| self.links_at[end].push(self.links.len()));
        self.links.push(Link { ends, slack: slack.max(0), force: 0.0 });
    }

    /// Delays an operation, and all that it touches on the way, until something bears part of the force. Returns that
    /// part.
    fn push(&mut self, source: usize, force: f64) -> f64 {
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        let mut seen = vec![source];
        let mut nearest = (Time::MAX, source, 0);
        self.reached[source].0 = 0;
        while let Some(Reverse((distance, at))) = queue.pop().filter(|next| next.0.0 < nearest.0) {
            if distance > self.reached[at].0 {
                continue;
            }
            self.visits += 1;
            for (index, wall) in self.walls[at].iter().enumerate().filter(|(_, wall)| wall.bears > NO_FORCE) {
                nearest = nearest.min((distance + (wall.room - self.moved[at]).max(0), at, index));
            }
            for &index in &self.links_at[at] {
                let Link { ends: [from, to], slack, force } = self.links[index];
                // What presses on an operation follows it.
                let (other, further) =
                    if from == at { (to, slack + self.moved[to] - self.moved[at]) } else { (from, 0) };
                if (from == at || force > NO_FORCE) && distance + further < self.reached[other].0 {
                    self.reached[other] = (distance + further, index);
                    queue.push(Reverse((distance + further, other)));
                    seen.push(other);
                }
            }
        }
        let (shift, end, wall) = nearest;
        let borne = if shift == Time::MAX { force } else { self.route(source, end, wall, force) };
        for at in seen {
            let distance = std::mem::replace(&mut self.reached[at].0, Time::MAX);
            self.moved[at] += if shift < Time::MAX { (shift - distance).max(0) } else { 0 };
        }
        borne
    }

    /// Passes as much of the force as may be along the path that was found to a wall.
    fn route(&mut self, source: usize, end: usize, wall: usize, force: f64) -> f64 {
        let mut path = Vec::new();
        let mut at = end;
        while at != source {
            let index = self.reached[at].1;
            let [from, to] = self.links[self.reached[at].1].ends;
            path.push((index, at == to));
            at = if at == to { from } else { to };
        }
        let eased = path.iter().filter(|arc| !arc.1).map(|arc| self.links[arc.0].force);
        let borne = eased.fold(force.min(self.walls[end][wall].bears), f64::min);
        path.iter().for_each(|&(index, is_forward)| self.links[index].force += if is_forward { borne } else { -borne });
        self.walls[end][wall].bears -= borne;
        borne
    }
}
