//! Pareto fronts: a strong search for each end, annealing on weighted sums between them, and last a local search
//! around each point. Every plan met on the way is offered to the archive.

use rand::RngExt;
use rand_distr::Exp1;

use super::improvers::anneal;
use super::minimise::minimise;
use crate::solvers::archive::{Archive, covers};
use crate::solvers::auto::engine::repair_weights;
use crate::solvers::auto::engine::{
    Allowance, Annealing, Context, Goal, Round, Rounds, Scored, Sightings, Worker, cost_scale,
};

pub fn search(
    context: &Context,
    rounds: &mut Rounds,
    mut seeds: Vec<Scored>,
    allowance: Allowance,
    size: usize,
) -> (Vec<Scored>, bool) {
    let effort = allowance.effort(rounds);
    let began = rounds.spent();
    let count = context.bounds.len();
    for objective in 0..count {
        let share = Allowance::Effort(effort / 4 / count as u64);
        seeds.push(minimise(context, rounds, &Goal::only(context, objective), &seeds, share).0);
    }
    let mut front = Archive::default();
    seeds
        .into_iter()
        .filter(|seed| seed.violation == 0)
        .for_each(|seed| _ = front.offer(&seed.values.clone(), || seed));

    let capacity = (10_000_000 / context.shop.operations.len()).min(600).max(size);
    let is_ideal = |front: &Archive<Scored>| context.samples.is_none() && covers(&front.points[0].0, context.bounds);
    // Long, hot runs move the front; short, cold ones fill it in. Each takes this fraction of the effort.
    let passes =
        [(30, 0.9), (60, 0.5), (60, 0.7), (150, 0.3), (150, 0.4), (400, 0.1), (400, 0.1), (400, 0.1), (400, 0.1)];
    for (fraction, heat) in passes.into_iter().cycle() {
        let is_spent = rounds.spent() - began >= effort && !matches!(allowance, Allowance::Rest);
        if is_spent || rounds.is_over(context.control) || is_ideal(&front) {
            break;
        }
        let length = effort / fraction;
        let Round::Done(results) = rounds.run(context.control, length, |worker| explore(context, &front, heat, worker))
        else {
            continue;
        };
        for scored in results.into_iter().flatten().filter(|scored| scored.violation == 0) {
            context.publish(&scored);
            if front.offer(&scored.values.clone(), || scored) {
                context.control.note_improvement();
            }
        }
        if front.points.len() > capacity + capacity / 2 {
            front.thin(capacity, repair_weights(context.task).as_deref());
        }
    }
    let is_proved = is_ideal(&front);
    front.thin(size, repair_weights(context.task).as_deref());
    (front.points.into_iter().map(|point| point.1).collect(), is_proved)
}

/// Anneals in a random direction, from the point that is best in it, or when cold from any point.
fn explore(context: &Context, front: &Archive<Scored>, heat: f64, worker: &mut Worker) -> Vec<Scored> {
    let weight = |((_, span), &objective): ((f64, f64), _)| {
        (worker.random.sample::<f64, _>(Exp1) + 1e-3) / span.max(cost_scale(context, objective))
    };
    let weights = front.ranges().into_iter().zip(&context.task.objectives).map(weight).collect();
    let goal = &Goal::weighted(context, weights).unbounded();
    let plans = front.points.iter().map(|point| &point.1);
    let start = if heat < 0.2 {
        &front.points[worker.random.random_range(0..front.points.len())].1
    } else {
        plans.min_by(|a, b| goal.cost_of(a).total_cmp(&goal.cost_of(b))).expect("a front has a point")
    };
    if context.samples.is_some() {
        // Values on one search's own scenarios cannot be compared with the archive's.
        return vec![anneal(Annealing::new(context, goal, heat), &start.plan, worker)];
    }
    let mut sightings = Sightings::default();
    sightings.points = front.points.iter().map(|point| (point.0.clone(), None)).collect();
    anneal(Annealing { sightings: Some(&mut sightings), ..Annealing::new(context, goal, heat) }, &start.plan, worker);
    let sighted =
        sightings.points.into_iter().filter_map(|(values, plan)| Some(Scored { plan: plan?, values, violation: 0 }));
    // The timing rule may give a factory's plan better values than it had on the timetable.
    let exact = |scored: Scored| if context.shop.is_factory() { context.score(scored.plan) } else { scored };
    sighted.map(exact).filter(|scored| scored.violation == 0).collect()
}
