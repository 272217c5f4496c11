//! Tries every plan of a tiny shop, which proves the optimum or the whole front in moments.

use crate::model::{ActivityList, ModeId, Objective, Outcome, ShopKind, Time};
use crate::schedule::Timer;
use crate::solvers::archive::{Archive, outweighs};
use crate::solvers::auto::engine::{Context, Round, Rounds, Scored, Worker};

/// Returns the non-dominated plans found, and whether all plans were tried. Returns `None` where trying is hopeless or
/// would prove nothing.
pub fn search(context: &Context, rounds: &mut Rounds, seeds: &[Scored]) -> Option<(Archive<Scored>, bool)> {
    let shop = context.shop;
    let choices = if shop.kind == ShopKind::Flow { 2 * shop.jobs.len() } else { shop.operations.len() };
    // The tree knows nothing of units, batches, materials or holds, and so would prove nothing with them.
    if shop.is_factory() || choices > 20 || shop.operations.len() > 200 || context.may_hold || context.samples.is_some()
    {
        return None;
    }
    let explore = |worker: &mut Worker| {
        // One tree is enough; the other workers would only repeat it.
        (worker.index == 0).then(|| {
            let left = shop.jobs.with_ids().map(|(index, job)| (job.operations.len(), shop.work(index))).collect();
            let is_placed = vec![false; shop.operations.len()];
            let mut tree = Tree { context, found: Archive::default(), mode_ids: Vec::new(), is_placed, left };
            seeds
                .iter()
                .filter(|seed| seed.violation == 0)
                .for_each(|seed| _ = tree.found.offer(&seed.values, || seed.clone()));
            let is_complete = tree.extend(&Timer::new(shop), worker);
            (tree.found, is_complete)
        })
    };
    match rounds.run(context.control, (rounds.planned() / 4).min(150_000_000), explore) {
        Round::Done(results) => results.into_iter().flatten().next(),
        Round::Optimal(_) => None,
    }
}

struct Tree<'a> {
    context: &'a Context<'a>,
    found: Archive<Scored>,
    mode_ids: Vec<ModeId>,
    is_placed: Vec<bool>,
    /// Per job, its operations and least work still to be placed.
    left: Vec<(usize, Time)>,
}

impl Tree<'_> {
    /// False when the budget ends first.
    fn extend(&mut self, timer: &Timer, worker: &mut Worker) -> bool {
        let shop = self.context.shop;
        let (bounds, violation) = self.least_values(timer);
        let is_beaten = if self.context.task.wants_front() {
            self.found.covers(&bounds)
        } else {
            self.found.points.iter().any(|point| !outweighs(&self.context.task.weights, &bounds, &point.0))
        };
        if is_beaten || violation > 0 {
            return true;
        }
        if self.mode_ids.len() == shop.operations.len() {
            let scored =
                Scored { plan: ActivityList::new(self.mode_ids.clone()), values: bounds.clone(), violation: 0 };
            self.context.publish(&scored);
            self.found.offer(&bounds, || scored);
            return true;
        }
        for (mode_id, mode) in shop.modes.with_ids() {
            if !self.may_come_next(mode_id) {
                continue;
            }
            let job = shop.operations[mode.operation].job;
            let mut next = timer.clone();
            let before = self.left[job];
            next.place(mode_id, 0);
            self.mode_ids.push(mode_id);
            self.is_placed[mode.operation] = true;
            self.left[job] = (before.0 - 1, before.1 - shop.shortest(mode.operation));
            worker.evaluations += 1;
            let is_complete = worker.spend(300 + 3 * shop.modes.len() as u64) && self.extend(&next, worker);
            self.mode_ids.pop();
            self.is_placed[mode.operation] = false;
            self.left[job] = before;
            if !is_complete {
                return false;
            }
        }
        true
    }

    fn may_come_next(&self, mode_id: ModeId) -> bool {
        let shop = self.context.shop;
        let mode = &self.context.shop.modes[mode_id];
        let index = shop.operations[mode.operation].job;
        let job = shop.job_of(mode.operation);
        let is_next_in_route = shop.kind == ShopKind::Open || mode.operation == job.operations.end - self.left[index].0;
        if self.is_placed[mode.operation] || !is_next_in_route || job.after.iter().any(|&other| self.left[other].0 > 0)
        {
            return false;
        }
        let Some(last) = self.mode_ids.last().map(|&last| &shop.modes[last]) else { return true };
        let last_job = shop.operations[last.operation].job;
        if shop.kind == ShopKind::Flow {
            return last_job == index || self.left[last_job].0 == 0;
        }
        // Two operations that do not affect each other give the same schedule in either order.
        last.operation < mode.operation
            || last_job == index
            || last.machine == mode.machine
            || job.after.contains(&last_job)
    }

    /// The values that no completion of the plan can beat, and its violation so far. For a whole plan, they are its
    /// values.
    fn least_values(&self, timer: &Timer) -> (Vec<f64>, Time) {
        let shop = self.context.shop;
        let mut outcome = Outcome::default();
        timer.write_outcome(&mut outcome);
        if let Some(baseline) = shop.baseline.as_ref().filter(|_| self.mode_ids.len() == shop.operations.len()) {
            outcome.add_changes(baseline, baseline.changes_of_plan(shop, &ActivityList::new(self.mode_ids.clone())));
        }
        for (index, job) in shop.jobs.with_ids().filter(|(index, _)| self.left[*index].0 > 0) {
            let mut end = outcome.completions[index];
            let unplaced = job.operations.clone().filter(|&operation| !self.is_placed[operation]);
            for operation in unplaced.filter(|_| shop.kind != ShopKind::Open) {
                let on = |mode: &crate::model::Mode| {
                    (if mode.occupies { end.max(timer.machine_ends[mode.machine]) } else { end }) + mode.duration
                };
                end = shop.modes_of(operation).iter().map(on).min().unwrap_or(end);
            }
            outcome.completions[index] = end.max(outcome.completions[index] + self.left[index].1);
        }
        let bound = |(&objective, &general): (&Objective, &f64)| {
            let is_open_ended =
                objective == Objective::EarlinessTardiness && self.mode_ids.len() < shop.operations.len();
            let objective = if is_open_ended { Objective::TotalWeightedTardiness } else { objective };
            objective.value(shop, &outcome).max(general - 1e-6)
        };
        let mut values: Vec<f64> = self.context.task.objectives.iter().zip(self.context.bounds).map(bound).collect();
        values[0] += self.context.task.change_cost() * outcome.changes as f64;
        (values, outcome.violation)
    }
}
