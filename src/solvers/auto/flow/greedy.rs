//! Iterated greedy for the makespan (Ruiz and Stützle 2007), with local search on the partial order too
//! (Dubois-Lacoste, Pagnozzi and Stützle 2017).

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::Exp1;

use crate::model::{ActivityList, JobId, MachineId};
use crate::solvers::auto::engine::{Context, Goal, Scored, Worker, effort};
use crate::solvers::construct::flow::{Inserter, Matrix};

/// The temperature, in typical durations.
const TEMPERATURE: f64 = 0.05;

pub fn iterated_greedy(context: &Context, goal: &Goal, start: &ActivityList, worker: &mut Worker) -> Scored {
    let shop = context.shop;
    let matrix = Matrix::new(context.shop, |machine| context.first_free(MachineId::new(machine)));
    let temperature = TEMPERATURE * context.typical_duration as f64 / matrix.unit as f64;
    // Neighbours that suit each other's setups, or do not block each other, are best moved together.
    let (removed, longest_run) = if matrix.gaps.is_some() { (4, 3) } else { (2, 1) };
    let mut search = Insertions { inserter: Inserter::new(&matrix), matrix: &matrix, longest_run };

    let mut current: Vec<usize> = start.job_order(shop).into_iter().map(JobId::index).collect();
    let mut makespan = search.descend(&mut current, i32::MAX, worker);
    let mut best = goal.conclude(context, ActivityList::of_jobs(shop, current.iter().copied().map(JobId::new)), worker);
    let mut least = makespan;
    while worker.spend(100) {
        let mut order = current.clone();
        let removed: Vec<usize> =
            (0..removed.min(order.len())).map(|_| order.remove(worker.random.random_range(0..order.len()))).collect();
        let mut length = if matrix.gaps.is_some() { 0 } else { search.descend(&mut order, i32::MAX, worker) };
        for job in removed {
            length = search.insert(&mut order, &[job], i32::MAX, worker);
        }
        length = search.descend(&mut order, length, worker);
        if f64::from(length - makespan) <= temperature * worker.random.sample::<f64, _>(Exp1) {
            current = order;
            makespan = length;
        }
        if makespan < least {
            best = goal.conclude(context, ActivityList::of_jobs(shop, current.iter().copied().map(JobId::new)), worker);
            least = makespan;
        }
    }
    best
}

struct Insertions<'a> {
    inserter: Inserter<'a>,
    matrix: &'a Matrix,
    longest_run: usize,
}

impl Insertions<'_> {
    /// Inserts at one of the best places, at random. Some place must keep the makespan within `limit`.
    fn insert(&mut self, order: &mut Vec<usize>, run: &[usize], limit: i32, worker: &mut Worker) -> i32 {
        let mut best = (0, limit);
        let mut ties = 0;
        self.inserter.scan(order, run, limit, |place, makespan| {
            ties = if makespan < best.1 { 1 } else { ties + 1 };
            if worker.random.random_ratio(1, ties) {
                best = (place, makespan);
            }
            makespan
        });
        order.splice(best.0..best.0, run.iter().copied());
        worker.evaluations += order.len() as u64;
        let rows = std::mem::take(&mut self.inserter.rows) + order.len() / 2;
        let per_cell = if self.matrix.gaps.is_some() { effort::flow::CELL_WITH_GAPS } else { effort::flow::CELL };
        worker.spent += effort::flow::MOVE + effort::of(rows * (self.matrix.machines + 4), per_cell) / 10;
        best.1
    }

    /// Reinserts job after job until a whole pass gains nothing.
    fn descend(&mut self, order: &mut Vec<usize>, mut makespan: i32, worker: &mut Worker) -> i32 {
        let mut jobs = order.clone();
        jobs.shuffle(&mut worker.random);
        let mut failures = 0;
        let mut run = Vec::new();
        for &job in jobs.iter().cycle() {
            let place = order.iter().position(|&other| other == job).unwrap_or(0);
            let count = worker.random.random_range(1..=self.longest_run);
            run.clear();
            run.extend(order.drain(place..order.len().min(place + count)));
            let length = self.insert(order, &run, makespan, worker);
            failures = if length < makespan { 1 } else { failures + 1 };
            makespan = length;
            if failures >= jobs.len() || !worker.spend(0) {
                break;
            }
        }
        makespan
    }
}
