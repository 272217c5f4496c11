//! Plain preemptive open shops: a search over the jobs' priorities, each turned into a schedule by matchings, and for
//! small shops a proof by the linear model.

mod orders;

use self::orders::{Ranked, anneal_model, climb, first_orders};
use crate::model::{Objective, Schedule, ScheduledOperation, Time};
use crate::schedule::{check, lower_bound};
use crate::solvers::archive::{Archive, covers, precedes};
use crate::solvers::auto::Shop;
use crate::solvers::auto::engine::{Context, Round, Rounds, Worker};
use crate::solvers::published::decrementing_set;
use crate::solvers::published::preemptive::{Incumbent, OBJECTIVES, Program, least_makespan, prove};
use crate::solvers::{Answer, Candidate, Control, Found, StopReason, Task, Tradeoff};

/// The rest of a warm start that is still feasible as it stands, with its operations split as they were.
pub fn warm_start(task: &Task) -> Option<Candidate> {
    let rows = if task.head_start.is_empty() { &task.warm_start } else { &task.head_start };
    let mut schedule = Schedule { operations: from_now_on(&task.shop, rows) };
    schedule.operations.sort_by_key(|scheduled| (scheduled.start, scheduled.end));
    let may_split =
        task.shop.preemptive && !task.shop.is_random() && !task.shop.is_factory() && task.shop.baseline.is_none();
    let values = (may_split && check(&task.shop, &schedule).is_empty())
        .then(|| task.split_candidate(schedule.clone()).values)?;
    Some(Candidate { values, answer: Answer::Split(schedule.shifted(-task.shop.origin)) })
}

/// What is left of each part at `now`. An operation that is done keeps one part without any work.
fn from_now_on(shop: &Shop, rows: &[ScheduledOperation]) -> Vec<ScheduledOperation> {
    let mut is_listed = vec![false; shop.operations.len()];
    rows.iter().for_each(|part| is_listed[part.operation] |= part.end > shop.now);
    let parts = rows.iter().filter(|it| it.end > shop.now || !std::mem::replace(&mut is_listed[it.operation], true));
    parts
        .map(|it| ScheduledOperation { start: it.start.max(shop.now), end: it.end.max(shop.now), ..it.clone() })
        .collect()
}

/// Matchings begin at time 0, so the shop is moved there. For a weighted trade-off it finds a front to choose from.
pub fn solve(original: &Task, control: &Control, front_size: usize) -> Found {
    let mut task = original.clone();
    let origin = original.shop.origin;
    task.tradeoff = if task.tradeoff == Tradeoff::Weighted { Tradeoff::Pareto } else { task.tradeoff };
    task.shop.operations.iter_mut().for_each(|operation| operation.earliest = 0);
    for job in &mut task.shop.jobs {
        job.release = 0;
        job.due = job.due.map(|due| due - origin);
    }
    task.shop.now = 0;
    task.shop.index();
    let bounds: Vec<f64> = task.objectives.iter().map(|&objective| lower_bound(&task.shop, objective)).collect();
    let mut found = search(
        &Context::new(&task, control, &bounds),
        &mut Rounds::new(&task, control),
        warm_start(original),
        front_size,
    );
    found.bounds.retain(|_| original.weights.is_empty());
    found
}

fn search(context: &Context, rounds: &mut Rounds, warm_start: Option<Candidate>, size: usize) -> Found {
    let task = context.task;
    let shop = context.shop;
    let least = least_makespan(shop);
    let criteria = task.objectives.iter().copied().filter(|&objective| objective != Objective::Makespan);
    let criteria: Vec<Objective> = criteria.collect();
    let mut search = Search { context, front: Archive::default(), bounds: Vec::new(), is_proved: false, size };
    search.keep(warm_start);

    // Where the makespan comes first it is held at its least. Otherwise horizons up to no limit at all are tried.
    let is_held = !task.wants_front() && task.objectives[0] == Objective::Makespan;
    let no_limit: Time = shop.modes.iter().map(|mode| mode.duration).sum();
    let horizons = match (is_held, task.objectives.contains(&Objective::Makespan)) {
        (true, _) => vec![least],
        (false, true) => [0, 1000, 2, 5, 10, 20].map(|percent| (least + least * percent / 100).min(no_limit)).to_vec(),
        (false, false) => vec![no_limit],
    };
    let aims: Vec<(Objective, Time)> = match criteria[..] {
        [] => vec![(Objective::Makespan, least)],
        [first, ..] if !task.wants_front() => vec![(first, if is_held { least } else { no_limit })],
        _ => horizons.iter().flat_map(|&horizon| criteria.iter().map(move |&criterion| (criterion, horizon))).collect(),
    };
    let mut bests: Vec<Ranked> =
        aims.iter().map(|&(criterion, horizon)| first_orders(context, criterion, horizon)).collect();
    search.keep(bests.iter().map(|best| best.candidate.clone()));

    let share = rounds.planned() / aims.len() as u64;
    for pass in 0.. {
        for (best, &(criterion, horizon)) in bests.iter_mut().zip(&aims) {
            if search.is_proved_optimal() || rounds.is_over(context.control) {
                return search.found(rounds);
            }
            let improve = |worker: &mut Worker| match pass {
                0 | 2 => anneal_model(context, best, worker),
                _ => climb(context, best, worker),
            };
            if let Round::Done(results) =
                rounds.run(context.control, if pass < 2 { share / 50 } else { share / 8 }, improve)
            {
                search.keep(results.iter().map(|result| result.candidate.clone()));
                *best = results.into_iter().fold(best.clone(), Ranked::better);
            }
            if pass == 1 && OBJECTIVES[1..].contains(&criterion) {
                search.prove(rounds, best, criterion, horizon, share / 2);
            }
        }
    }
    search.found(rounds)
}

struct Search<'a> {
    context: &'a Context<'a>,
    front: Archive<Answer>,
    bounds: Vec<(Objective, f64)>,
    is_proved: bool,
    /// The most points that the front may have.
    size: usize,
}

impl Search<'_> {
    fn keep(&mut self, candidates: impl IntoIterator<Item = Candidate>) {
        for candidate in candidates {
            self.context.control.offer_candidate(&candidate);
            let operations =
                |answer: &Answer| if let Answer::Split(schedule) = answer { schedule.operations.len() } else { 0 };
            let is_beaten = self.front.points.iter().any(|point| precedes(&point.0, &candidate.values));
            match self.front.points.iter_mut().find(|point| point.0 == candidate.values) {
                Some(twin) if operations(&candidate.answer) < operations(&twin.1) => twin.1 = candidate.answer,
                _ if is_beaten && !self.context.task.wants_front() => {}
                _ => _ = self.front.offer(&candidate.values, || candidate.answer),
            }
        }
        self.front.thin(self.size.max(self.context.bounds.len() + 1), None);
    }

    fn is_proved_optimal(&self) -> bool {
        self.is_proved || self.front.points.iter().any(|point| covers(&point.0, self.context.bounds))
    }

    /// Runs the exact search where the model is small enough to be solved many times. The report's heuristic goes
    /// first, so that `auto` is never behind it on such shops.
    fn prove(&mut self, rounds: &mut Rounds, best: &Ranked, criterion: Objective, horizon: Time, effort: u64) {
        let task = self.context.task;
        let shop = self.context.shop;
        let control = self.context.control;
        let program =
            Program::new(shop, criterion, horizon).filter(|program| 20 * program.effort(shop.jobs.len()) < effort);
        let (Some(program), Answer::Split(schedule)) = (program, &best.candidate.answer) else { return };
        let search = |worker: &mut Worker| {
            (worker.index == 0).then(|| {
                let mut incumbent = Incumbent::new(shop, criterion, schedule.clone());
                incumbent.offer(task, control, decrementing_set::schedule(shop, criterion, false, control));
                let bound = prove(task, control, &program, &mut incumbent, &mut |effort| worker.spend(effort));
                (incumbent, bound)
            })
        };
        let Round::Done(results) = rounds.run(self.context.control, effort, search) else { return };
        let Some((incumbent, bound)) = results.into_iter().flatten().next() else { return };
        if !task.wants_front() {
            self.is_proved = incumbent.meets(shop, bound) && task.objectives.last() == Some(&criterion);
            self.bounds.push((criterion, bound.min(incumbent.value)));
        }
        self.keep([task.split_candidate(incumbent.schedule)]);
    }

    fn found(mut self, rounds: &Rounds) -> Found {
        let reason = if self.is_proved_optimal() { StopReason::Optimal } else { rounds.reason(false) };
        if self.context.task.wants_front() {
            self.front.thin(self.size, None);
        }
        let candidates = self.front.points.into_iter().map(|(values, answer)| Candidate { values, answer });
        Found { bounds: self.bounds, ..Found::new(candidates, reason) }
    }
}
