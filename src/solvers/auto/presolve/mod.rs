//! Makes a simpler shop to search in, so that what hardly affects the best order does not slow the search down. Its
//! plans are timed on the real shop before anyone sees them.
//!
//! `past` removes the work that has begun, and `negligible` what is too short or too far away to matter.

mod negligible;
mod past;

use self::past::Past;
use super::engine::{Context, Goal, Scored};
use crate::model::{
    ActivityList, Arcs, EnumerateAs, Feature, IdRange, IdVec, Job, JobId, Mode, ModeId, Objective, Operation,
    OperationKey, Shop,
};
use crate::schedule::Timer;
use crate::solvers::Task;

pub struct Presolved {
    pub task: Task,
    /// The real shop's modes that go before all those of the presolved shop.
    past: Vec<ModeId>,
    /// The real mode for each mode of the presolved shop. The next field has the reverse, for the modes that remain.
    real_modes: Vec<ModeId>,
    own_modes: Vec<Option<ModeId>>,
}

impl Presolved {
    /// The presolved shop is valid for plans that are better than `best`. Returns `None` if nothing can be left out.
    pub fn new(context: &Context, goal: &Goal, best: &Scored) -> Option<Self> {
        let shop = context.shop;
        let is_simple = shop.is_plain_but_for(&[Feature::Releases]);
        let suits_goal =
            goal.is_free_of_caps() && goal.counted().all(Objective::is_of_completions) && context.samples.is_none();
        if shop.is_factory() || shop.baseline.is_some() || is_simple || !suits_goal || best.violation > 0 {
            return None;
        }
        let past = Past::new(context, &best.plan);
        let horizon = negligible::horizon(context, goal, &Timer::outcome(shop, &best.plan));
        let is_useful = |mode: &Mode| mode.duration <= (horizon - shop.origin).max(shop.shortest(mode.operation));
        let mut presolved = Self::of_rest(context.task, &past, is_useful);
        let is_smaller = presolved.real_modes.len() < shop.modes.len();
        let is_simpler = negligible::leave_out(&mut presolved.task.shop, context, goal, horizon);
        (is_smaller || is_simpler).then_some(presolved)
    }

    /// A rough simplification, for finding a first order. Machines are always open, and a buffer with any room is
    /// unlimited.
    pub fn without_hours_or_stock(task: &Task) -> Self {
        let mut task = task.clone();
        for (machine, unit) in task.shop.machines.iter_mut().zip(&mut task.shop.units) {
            machine.calendar = None;
            unit.calendar = None;
            machine.buffer = machine.buffer.filter(|&room| room == 0);
        }
        task.shop.index();
        Self::step_for_step(task)
    }

    /// The same shop, but changes against the baseline are free.
    pub fn without_baseline(task: &Task) -> Self {
        let mut task = task.clone();
        task.shop.baseline = None;
        Self::step_for_step(task)
    }

    /// The same shop, but earliness is free. Where most jobs are late, that finds their order much sooner.
    pub fn without_earliness(task: &Task) -> Self {
        let mut task = task.clone();
        task.objectives
            .iter_mut()
            .filter(|it| **it == Objective::EarlinessTardiness)
            .for_each(|it| *it = Objective::TotalWeightedTardiness);
        Self::step_for_step(task)
    }

    fn step_for_step(task: Task) -> Self {
        let mode_ids = task.shop.modes.ids();
        Self { task, past: Vec::new(), real_modes: mode_ids.clone().collect(), own_modes: mode_ids.map(Some).collect() }
    }

    fn of_rest(task: &Task, past: &Past, is_useful: impl Fn(&Mode) -> bool) -> Self {
        let real = &task.shop;
        let mut task = Task { warm_start: Vec::new(), ..task.clone() };
        let shop = &mut task.shop;
        let mut real_modes = Vec::new();
        let mut own_modes = vec![None; real.modes.len()];
        let kept: Vec<JobId> = real.jobs.ids().filter(|&job| past.rest_of(real, job).next().is_some()).collect();
        let renumbered =
            |jobs: &[JobId]| jobs.iter().filter_map(|job| kept.binary_search(job).ok()).map(JobId::new).collect();
        shop.jobs = IdVec::default();
        shop.operations = IdVec::default();
        shop.modes = IdVec::default();
        shop.predecessors = Arcs::default();
        for (index, &job) in kept.iter().enumerate_as::<JobId>() {
            let first = shop.operations.next_id();
            let release = past.release(real, job);
            for at in past.rest_of(real, job) {
                let operation = shop.operations.next_id();
                let first_mode = shop.modes.next_id();
                for mode_id in real.operations[at].modes.clone() {
                    let is_kept = is_useful(&real.modes[mode_id]);
                    own_modes[mode_id] = Some(if is_kept { shop.modes.next_id() } else { first_mode });
                    shop.modes.extend(is_kept.then(|| Mode { operation, ..real.modes[mode_id].clone() }));
                    real_modes.extend(is_kept.then_some(mode_id));
                }
                let modes = IdRange { start: first_mode, end: shop.modes.next_id() };
                let earliest = past.earliest(real, at).max(release);
                let key = OperationKey { position: operation.index() - first.index(), ..OperationKey::default() };
                shop.operations.push(Operation { job: index, key, modes, earliest, ..real.operations[at].clone() });
                shop.predecessors.push((operation > first && !real.predecessors.none(at)).then(|| operation - 1));
            }
            let job = &real.jobs[job];
            let operations = IdRange { start: first, end: shop.operations.next_id() };
            let after = renumbered(&job.after);
            let followers = renumbered(&job.followers);
            shop.jobs.push(Job {
                release,
                operations,
                after,
                followers,
                routes: Vec::new(),
                lots: None,
                ..job.clone()
            });
        }
        past.leave_machines(shop);
        shop.index();
        Self { task, past: past.mode_ids.clone(), real_modes, own_modes }
    }

    pub fn lower(&self, real: &Shop, plan: &ActivityList) -> ActivityList {
        translated([real, &self.task.shop], plan, Vec::new(), |mode_id| self.own_modes[mode_id])
    }

    pub fn lift(&self, real: &Shop, plan: &ActivityList) -> ActivityList {
        translated([&self.task.shop, real], plan, self.past.clone(), |mode_id| Some(self.real_modes[mode_id]))
    }
}

fn translated(
    [from, to]: [&Shop; 2],
    plan: &ActivityList,
    first: Vec<ModeId>,
    mode_for: impl Fn(ModeId) -> Option<ModeId>,
) -> ActivityList {
    // A factory is only ever presolved into a shop with the same modes.
    if from.is_factory() {
        return plan.clone();
    }
    let mut translated = ActivityList::new(first);
    for (old, new) in plan.mode_ids.iter().filter_map(|&mode_id| Some((mode_id, mode_for(mode_id)?))) {
        translated.mode_ids.push(new);
        translated.set_hold(to, to.modes[new].operation, plan.hold(from.modes[old].operation));
    }
    translated
}
