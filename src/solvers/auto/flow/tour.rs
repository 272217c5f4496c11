//! Where each job's cost depends only on the job before it, an order is an asymmetric tour: for the makespan of a line
//! in which no job may wait, and for the total setup time. Annealing exchanges two neighbouring stretches of the tour
//! (Or-3opt), and draws two of the three new arcs from lists of short ones.

use rand::RngExt;
use rand_distr::Exp1;

use crate::model::{ActivityList, Feature, JobId, MachineId, Objective, OperationId, Shop, Time};
use crate::schedule::booked;
use crate::solvers::auto::engine::{Context, Goal, Scored, Stages, Worker, effort};
use crate::solvers::construct::flow::Matrix;

const MOST_JOBS: usize = 2000;
const NEIGHBOURS: usize = 10;
/// Each run's percent of the effort, and its first temperature in typical arc lengths.
const RUNS: [(u64, f64); 4] = [(2, 0.3), (48, 0.3), (25, 0.18), (25, 0.12)];
const COLDEST: f64 = 0.04;

pub fn suits_tour(context: &Context, objective: Objective, effort: u64) -> bool {
    let shop = context.shop;
    let is_rigid = |at: usize| {
        shop.position(OperationId::new(at)) == 0
            || shop.operations[OperationId::new(at)].max_wait == Some(shop.operations[OperationId::new(at)].transfer)
    };
    let is_a_tour = match objective {
        Objective::Makespan => {
            let features = [Feature::Waits, Feature::Setups, Feature::Transfers];
            context.is_plain_but_for(&features) && (0..shop.operations.len()).all(is_rigid)
        }
        Objective::TotalSetupTime => {
            shop.is_plain_but_for(&[&Matrix::FEATURES[..], &[Feature::Calendars, Feature::Waits]].concat())
        }
        _ => false,
    };
    let mapping = effort::of(shop.jobs.len() * (shop.operations.len() + 30 * shop.jobs.len()), effort::tour::MAPPED);
    is_a_tour && mapping < effort / 2 && (3..=MOST_JOBS).contains(&shop.jobs.len()) && Matrix::suits(shop)
}

pub fn anneal_tours(stages: &mut Stages, objective: Objective, effort: u64) {
    let context = stages.context;
    let goal = stages.goal;
    let map = Map::new(&Matrix::new(context.shop, |machine| context.first_free(MachineId::new(machine))), objective);
    for (percent, heat) in RUNS {
        stages.round(effort / 100 * percent, |best, worker| map.anneal(context, goal, &best.plan, heat, worker));
    }
}

/// The jobs, and one more stop for the beginning and the end.
struct Map {
    stops: usize,
    distances: Vec<i32>,
    /// Per stop, the best ones to follow it.
    neighbours: Vec<Vec<u32>>,
    usual_step: f64,
}

/// The time from the start of one job to that of the next, neither of which waits; or to its own end.
fn delay(matrix: &Matrix, from: Option<usize>, to: Option<usize>) -> i32 {
    let transfer = |job: usize, machine: usize| matrix.gaps.as_ref().map_or(0, |gaps| gaps.transfers(job)[machine]);
    let mut end = 0;
    let mut start = 0;
    let mut delay = 0;
    for machine in 0..matrix.machines {
        end = from.map_or(matrix.first_free[machine], |job| end + transfer(job, machine) + matrix.row(job)[machine]);
        let Some(job) = to else { continue };
        start += transfer(job, machine);
        let setup = matrix.gaps.as_ref().map_or(0, |gaps| gaps.setups(gaps.class(from), job)[machine]);
        delay = delay.max(end + setup - start);
        start += matrix.row(job)[machine];
    }
    if to.is_some() { delay } else { end }
}

impl Map {
    fn new(matrix: &Matrix, objective: Objective) -> Self {
        let stops = matrix.jobs + 1;
        let job = |stop: usize| (stop < matrix.jobs).then_some(stop);
        let distance = |cell: usize| match (job(cell / stops), job(cell % stops)) {
            (from, to) if objective == Objective::Makespan => delay(matrix, from, to),
            (from, to) => {
                matrix.gaps.as_ref().zip(to).map_or(0, |(gaps, to)| gaps.setups(gaps.class(from), to).iter().sum())
            }
        };
        let distances: Vec<i32> = (0..stops * stops).map(distance).collect();

        // Every tour enters and leaves each stop once, so only what an arc costs beyond the usual for its ends counts.
        let mut entering = vec![0.0f32; stops];
        let mut leaving = vec![0.0f32; stops];
        let mut line = Vec::new();
        let mut usual = |stop: usize, count: usize, reduced: &dyn Fn(usize) -> f32| {
            line.clear();
            line.extend((0..stops).filter(|&other| other != stop).map(reduced));
            let count = count.min(line.len());
            line.select_nth_unstable_by(count - 1, f32::total_cmp);
            line[..count].iter().sum::<f32>() / count as f32
        };
        for count in [stops, NEIGHBOURS, NEIGHBOURS / 2, NEIGHBOURS / 2] {
            for stop in 0..stops {
                leaving[stop] = usual(stop, count, &|to| distances[stop * stops + to] as f32 - entering[to]);
            }
            for stop in 0..stops {
                entering[stop] = usual(stop, count, &|from| distances[from * stops + stop] as f32 - leaving[from]);
            }
        }
        let mut neighbours = Vec::new();
        let mut rises = 0.0;
        for stop in 0..stops {
            let reduced = |&to: &u32| distances[stop * stops + to as usize] as f32 - entering[to as usize];
            // Each stop breaks ties in another order. Otherwise all jobs of a family would list the same few
            // neighbours.
            let mut others: Vec<u32> = (1..stops).map(|ahead| ((stop + ahead) % stops) as u32).collect();
            others.sort_by(|a, b| reduced(a).total_cmp(&reduced(b)));
            let dearer = others.iter().skip(NEIGHBOURS).find(|&it| reduced(it) > reduced(&others[0])).or(others.last());
            rises += dearer.map_or(0.0, |it| f64::from(reduced(it) - reduced(&others[0])));
            others.truncate(NEIGHBOURS);
            neighbours.push(others);
        }
        Self { stops, distances, neighbours, usual_step: rises / stops as f64 }
    }

    #[inline(always)]
    fn distance(&self, from: u32, to: u32) -> Time {
        Time::from(self.distances[from as usize * self.stops + to as usize])
    }

    fn anneal(&self, context: &Context, goal: &Goal, start: &ActivityList, heat: f64, worker: &mut Worker) -> Scored {
        const TRIES_PER_OPERATION: usize = 1000;

        let order = start
            .job_order(context.shop)
            .into_iter()
            .map(JobId::index)
            .chain([self.stops - 1])
            .map(|stop| stop as u32)
            .collect();
        let mut tour = Tour::new(order);
        let mut rise = 0;
        let mut least = 0;
        let mut best = tour.order.clone();
        while worker.spend(effort::of(TRIES_PER_OPERATION, effort::tour::TRY)) {
            let temperature = self.usual_step * heat * libm::pow(COLDEST / heat, worker.progress());
            for _ in 0..TRIES_PER_OPERATION {
                let Some((cuts, change)) = self.draw(&tour, worker.random.random()) else { continue };
                if change <= 0 || (change as f64) < temperature * worker.random.sample::<f64, _>(Exp1) {
                    worker.spent += effort::tour::TRY + tour.exchange(cuts) as u64;
                    rise += change;
                    if rise < least {
                        least = rise;
                        best.copy_from_slice(&tour.order);
                    }
                }
            }
            worker.evaluations += TRIES_PER_OPERATION as u64;
        }
        goal.conclude(context, plan(context.shop, &best), worker)
    }

    /// Three places to cut the tour behind, and the change in its length.
    #[inline(always)]
    fn draw(&self, tour: &Tour, lot: u64) -> Option<([usize; 3], Time)> {
        let pick = |bits: u64, count: usize| ((bits & 0xFFFF) as usize * count) >> 16;
        // Now and then any stop, so that every tour can be reached.
        let follower = |stop: u32, bits: u64| match &self.neighbours[stop as usize] {
            _ if bits.is_multiple_of(16) => pick(bits, self.stops) as u32,
            list => list[pick(bits, list.len())],
        };
        let before = |stop: u32| (tour.places[stop as usize] as usize).checked_sub(1).unwrap_or(self.stops - 1);
        let first = pick(lot, self.stops);
        let a = tour.order[first];
        let after_a = tour.order[if first + 1 == self.stops { 0 } else { first + 1 }];
        let after_b = follower(a, lot >> 16);
        let second = before(after_b);
        let b = tour.order[before(after_b)];
        let after_c = follower(b, lot >> 32);
        let third = before(after_c);
        let c = tour.order[before(after_c)];
        if u8::from(first < second) + u8::from(second < third) + u8::from(third < first) != 2 {
            return None;
        }
        let new = self.distance(a, after_b) + self.distance(b, after_c) + self.distance(c, after_a);
        Some((
            [first, second, third],
            new - self.distance(a, after_a) - self.distance(b, after_b) - self.distance(c, after_c),
        ))
    }
}

struct Tour {
    order: Vec<u32>,
    places: Vec<u32>,
}

impl Tour {
    fn new(order: Vec<u32>) -> Self {
        let mut places = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&stop, place)| places[stop as usize] = place);
        Self { order, places }
    }

    /// Returns how many stops have moved.
    fn exchange(&mut self, mut cuts: [usize; 3]) -> usize {
        cuts.sort_unstable();
        self.order[cuts[0] + 1..=cuts[2]].rotate_left(cuts[1] - cuts[0]);
        (cuts[0] + 1..=cuts[2]).for_each(|place| self.places[self.order[place] as usize] = place as u32);
        cuts[2] - cuts[0]
    }
}

fn plan(shop: &Shop, tour: &[u32]) -> ActivityList {
    let round = tour.iter().chain(tour).map(|&stop| stop as usize);
    booked(
        shop,
        ActivityList::of_jobs(
            shop,
            round.skip_while(|&stop| stop < shop.jobs.len()).skip(1).take(shop.jobs.len()).map(JobId::new),
        ),
    )
}
