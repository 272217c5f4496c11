//! A simpler shop that stands in for the real one during a search, so that what hardly bears on the best order does not
//! slow the search down. Its plans are timed on the real shop before anyone sees them.

mod past;
mod trifles;

use self::past::Past;
use super::engine::{Context, Goal, Scored};
use crate::model::{Arcs, Feature, Job, Mode, Objective, Operation, Plan, Shop};
use crate::schedule::Timer;
use crate::solvers::Task;

pub struct Sketch {
    pub task: Task,
    /// The real shop's steps that go before all of the sketch's.
    past: Vec<u32>,
    /// Per mode of the sketch the real one, and per real mode the sketch's unless it is past.
    real_steps: Vec<u32>,
    own_steps: Vec<Option<u32>>,
}

impl Sketch {
    /// For plans that are better than `best`. `None` if nothing can be left out.
    pub fn new(context: &Context, goal: &Goal, best: &Scored) -> Option<Self> {
        let shop = context.shop;
        let is_simple = shop.is_plain_but_for(&[Feature::Releases]);
        let suits_goal =
            goal.is_free_of_caps() && goal.counted().all(Objective::is_of_completions) && context.samples.is_none();
        if shop.is_factory() || shop.earlier.is_some() || is_simple || !suits_goal || best.overrun > 0 {
            return None;
        }
        let (past, horizon) =
            (Past::new(context, &best.plan), trifles::horizon(context, goal, &Timer::outcome(shop, &best.plan)));
        let is_useful = |mode: &Mode| mode.duration <= (horizon - shop.origin).max(shop.shortest(mode.operation));
        let mut sketch = Self::of_rest(context.task, &past, is_useful);
        let is_smaller = sketch.real_steps.len() < shop.modes.len();
        let is_simpler = trifles::leave_out(&mut sketch.task.shop, context, goal, horizon);
        (is_smaller || is_simpler).then_some(sketch)
    }

    /// A rough one, for a first order: machines are always open, and a buffer that has any room has enough.
    pub fn without_hours_or_stock(task: &Task) -> Self {
        let mut task = task.clone();
        for (machine, unit) in task.shop.machines.iter_mut().zip(&mut task.shop.units) {
            (machine.calendar, unit.calendar, machine.buffer) = (None, None, machine.buffer.filter(|&room| room == 0));
        }
        task.shop.index();
        Self::step_for_step(task)
    }

    /// The shop itself, in which changes against the earlier plan are free.
    pub fn without_earlier_plan(task: &Task) -> Self {
        let mut task = task.clone();
        task.shop.earlier = None;
        Self::step_for_step(task)
    }

    fn step_for_step(task: Task) -> Self {
        let steps = 0..task.shop.modes.len() as u32;
        Self { task, past: Vec::new(), real_steps: steps.clone().collect(), own_steps: steps.map(Some).collect() }
    }

    fn of_rest(task: &Task, past: &Past, is_useful: impl Fn(&Mode) -> bool) -> Self {
        let (real, mut task) = (&task.shop, Task { warm_start: Vec::new(), ..task.clone() });
        let (shop, mut real_steps, mut own_steps) = (&mut task.shop, Vec::new(), vec![None; real.modes.len()]);
        let kept: Vec<usize> = (0..real.jobs.len()).filter(|&job| past.rest_of(real, job).next().is_some()).collect();
        let renumbered = |jobs: &[usize]| jobs.iter().filter_map(|job| kept.binary_search(job).ok()).collect();
        (shop.jobs, shop.operations, shop.modes, shop.predecessors) =
            (Vec::new(), Vec::new(), Vec::new(), Arcs::default());
        for (index, &job) in kept.iter().enumerate() {
            let (first, release) = (shop.operations.len(), past.release(real, job));
            for at in past.rest_of(real, job) {
                let (operation, first_mode) = (shop.operations.len(), shop.modes.len());
                for step in real.operations[at].modes.clone() {
                    let is_kept = is_useful(&real.modes[step]);
                    own_steps[step] = Some(if is_kept { shop.modes.len() } else { first_mode } as u32);
                    shop.modes.extend(is_kept.then(|| Mode { operation, ..real.modes[step].clone() }));
                    real_steps.extend(is_kept.then_some(step as u32));
                }
                let (modes, earliest) = (first_mode..shop.modes.len(), past.earliest(real, at).max(release));
                shop.operations.push(Operation { job: index, modes, earliest, ..real.operations[at].clone() });
                shop.predecessors.push((operation > first && !real.predecessors.none(at)).then(|| operation - 1));
            }
            let (job, operations) = (&real.jobs[job], first..shop.operations.len());
            let (after, followers) = (renumbered(&job.after), renumbered(&job.followers));
            shop.jobs.push(Job { release, operations, after, followers, ..job.clone() });
        }
        past.leave_machines(shop);
        shop.index();
        Self { task, past: past.steps.clone(), real_steps, own_steps }
    }

    pub fn lower(&self, real: &Shop, plan: &Plan) -> Plan {
        translated([real, &self.task.shop], plan, Vec::new(), |step| self.own_steps[step])
    }

    pub fn lift(&self, real: &Shop, plan: &Plan) -> Plan {
        translated([&self.task.shop, real], plan, self.past.clone(), |step| Some(self.real_steps[step]))
    }
}

fn translated([from, to]: [&Shop; 2], plan: &Plan, first: Vec<u32>, step_for: impl Fn(usize) -> Option<u32>) -> Plan {
    // Only a sketch with the same steps is ever made of a factory.
    if from.is_factory() {
        return plan.clone();
    }
    let mut translated = Plan::new(first);
    for (old, new) in plan.steps.iter().filter_map(|&step| Some((step as usize, step_for(step as usize)?))) {
        translated.steps.push(new);
        translated.set_hold(to, to.modes[new as usize].operation, plan.hold(from.modes[old].operation));
    }
    translated
}
