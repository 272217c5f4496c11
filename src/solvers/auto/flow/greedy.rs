//! Iterated greedy for the makespan (Ruiz and Stützle 2007), with local search on the partial order too
//! (Dubois-Lacoste, Pagnozzi and Stützle 2017).

use crate::solvers::auto::engine::{Context, Goal, Scored, Worker};
use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::Exp1;

use crate::model::Plan;
use crate::solvers::flow::{Inserter, Matrix};

pub fn iterated_greedy(context: &Context, goal: &Goal, start: &Plan, worker: &mut Worker) -> Scored {
    const REMOVED: usize = 2;
    let (shop, matrix) = (context.shop, Matrix::new(context.shop));
    let work: f64 = (0..matrix.jobs).flat_map(|job| matrix.row(job)).map(|&duration| f64::from(duration)).sum();
    let temperature = 0.05 * work / shop.operations.len() as f64;
    let mut search = Insertions { inserter: Inserter::new(&matrix), machines: matrix.machines as u64 };

    let mut current = start.job_order(shop);
    let mut makespan = search.descend(&mut current, i32::MAX, worker);
    let (mut best, mut least) = (goal.conclude(context, Plan::of_jobs(shop, current.clone()), worker), makespan);
    while worker.spend(100) {
        let mut order = current.clone();
        let removed: Vec<usize> =
            (0..REMOVED.min(order.len())).map(|_| order.remove(worker.random.random_range(0..order.len()))).collect();
        let mut length = search.descend(&mut order, i32::MAX, worker);
        for job in removed {
            length = search.insert(&mut order, job, i32::MAX, worker);
        }
        length = search.descend(&mut order, length, worker);
        if f64::from(length - makespan) <= temperature * worker.random.sample::<f64, _>(Exp1) {
            (current, makespan) = (order, length);
        }
        if makespan < least {
            (best, least) = (goal.conclude(context, Plan::of_jobs(shop, current.clone()), worker), makespan);
        }
    }
    best
}

struct Insertions<'a> {
    inserter: Inserter<'a>,
    machines: u64,
}

impl Insertions<'_> {
    /// Inserts at one of the best places, at random. Some place must keep the makespan within `limit`.
    fn insert(&mut self, order: &mut Vec<usize>, job: usize, limit: i32, worker: &mut Worker) -> i32 {
        let (mut best, mut ties) = ((0, limit), 0);
        self.inserter.scan(order, job, limit, |place, makespan| {
            ties = if makespan < best.1 { 1 } else { ties + 1 };
            if worker.random.random_ratio(1, ties) {
                best = (place, makespan);
            }
            makespan
        });
        order.insert(best.0, job);
        worker.evaluations += order.len() as u64;
        worker.spent += 40 + order.len() as u64 * (self.machines + 12);
        best.1
    }

    /// Reinserts job after job until a whole pass gains nothing.
    fn descend(&mut self, order: &mut Vec<usize>, mut makespan: i32, worker: &mut Worker) -> i32 {
        let mut jobs = order.clone();
        jobs.shuffle(&mut worker.random);
        let mut failures = 0;
        for &job in jobs.iter().cycle() {
            order.retain(|&other| other != job);
            let length = self.insert(order, job, makespan, worker);
            (failures, makespan) = (if length < makespan { 1 } else { failures + 1 }, length);
            if failures >= jobs.len() || !worker.spend(0) {
                break;
            }
        }
        makespan
    }
}
