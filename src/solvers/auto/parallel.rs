//! Jobs of one operation on parallel machines with setups: routes, as of vehicles. Annealing takes a few strings of
//! jobs out and puts each job back where it costs least (Christiaens and Vanden Berghe 2020). The makespan hides all
//! progress but on one machine, so the cost is the sum of all workloads, with a surcharge on what lies beyond a target.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::Exp1;

use super::engine::{Context, Goal, Scored, Worker, effort};
use crate::model::{ActivityList, Family, Feature, MachineId, ModeId, NO_FAMILY, Objective, Shop, ShopKind, Time};

/// The first and the last temperature, as shares of a job's mean workload.
const HOTTEST: f64 = 0.9;
const COLDEST: f64 = 0.1;
/// The extra cost of each tick beyond the target.
const SURCHARGE: Time = 5;
const MOST_STRINGS: usize = 4;
const LONGEST_STRING: usize = 3;
/// One in this many best places is skipped, which leads to orders that a greedy choice alone would never build.
const BLINK_AMONG: usize = 30;

pub fn suits(context: &Context, objective: Objective) -> bool {
    let shop = context.shop;
    matches!(objective, Objective::Makespan | Objective::TotalSetupTime)
        && shop.kind != ShopKind::Flow
        && shop.operations.len() == shop.jobs.len()
        && context.is_plain_but_for(&[Feature::Alternatives, Feature::Setups])
        && shop.modes.iter().all(|mode| mode.occupies)
}

#[derive(Clone, Copy)]
struct Stop {
    mode_id: ModeId,
    job: u32,
    family: Family,
    machine: u32,
    /// What counts of its own setup and work.
    workload: Time,
}

#[derive(Clone, Default)]
struct Route {
    stops: Vec<Stop>,
    workload: Time,
}

struct Search<'a> {
    shop: &'a Shop,
    /// The machines that each job can go to, with the least workload first.
    options: Vec<Vec<Stop>>,
    routes: Vec<Route>,
    first_loads: Vec<Time>,
    target: Time,

    /// The routes that the move has changed, as they were. Those beyond `changed` are only kept to reuse their memory.
    saved: Vec<(usize, Route)>,
    changed: usize,
    removed: Vec<u32>,
}

pub fn ruin_and_recreate(
    context: &Context,
    goal: &Goal,
    start: &ActivityList,
    heat: f64,
    worker: &mut Worker,
) -> Scored {
    let for_makespan = goal.sole() == Some(Objective::Makespan);
    let mut search = Search::new(context, start, for_makespan);
    let bound = goal.least_makespan(context.shop);
    let value = |routes: &[Route]| {
        let workloads = routes.iter().filter(|route| !route.stops.is_empty()).map(|route| route.workload);
        if for_makespan { workloads.max().unwrap_or(0) } else { workloads.sum() }
    };
    let mut least = value(&search.routes);
    let mut best = start.clone();
    let mut moves = 0u32;
    let mut temperature = 0.0;
    while least > bound && worker.spend(effort::parallel::MOVE) {
        if moves.is_multiple_of(256) {
            let workloads: Time =
                search.routes.iter().zip(&search.first_loads).map(|(route, first)| route.workload - first).sum();
            let cooling = COLDEST * libm::pow(HOTTEST / COLDEST, heat.min(1.0) * (1.0 - worker.progress()));
            temperature = cooling * workloads as f64 / search.options.len() as f64;
        }
        if for_makespan {
            search.target = least - context.grain;
        }
        moves = moves.wrapping_add(1);
        search.ruin(worker);
        search.recreate(worker);
        worker.evaluations += 1;
        if search.rise() as f64 > temperature * worker.random.sample::<f64, _>(Exp1) {
            search.undo();
            continue;
        }
        if let reached = value(&search.routes)
            && reached < least
        {
            least = reached;
            best = ActivityList::new(
                search.routes.iter().flat_map(|route| &route.stops).map(|stop| stop.mode_id).collect(),
            );
            worker.spent += best.mode_ids.len() as u64;
        }
    }
    goal.conclude(context, best, worker)
}

impl<'a> Search<'a> {
    fn new(context: &Context<'a>, start: &ActivityList, for_makespan: bool) -> Self {
        let shop = context.shop;
        let stop = |mode_id: ModeId| {
            let mode = &shop.modes[mode_id];
            let family = shop.operations[mode.operation].family;
            let workload = mode.setup + if for_makespan { mode.duration } else { 0 };
            Stop { mode_id, job: mode.operation.index() as u32, family, machine: mode.machine.index() as u32, workload }
        };
        let mut options: Vec<Vec<Stop>> =
            shop.operations.iter().map(|it| it.modes.clone().map(stop).collect()).collect();
        options.iter_mut().for_each(|stops| stops.sort_by_key(|stop| stop.workload));
        let first_load = |machine| if for_makespan { (context.first_free(machine) - shop.origin).max(0) } else { 0 };
        let mut search = Self {
            shop,
            options,
            routes: vec![Route::default(); shop.machines.len()],
            first_loads: shop.machines.ids().map(first_load).collect(),
            target: Time::MAX,

            saved: Vec::new(),
            changed: 0,
            removed: Vec::new(),
        };
        start
            .mode_ids
            .iter()
            .map(|&mode_id| stop(mode_id))
            .for_each(|it| search.routes[it.machine as usize].stops.push(it));
        (0..shop.machines.len()).for_each(|machine| search.weigh(machine));
        search
    }

    fn weigh(&mut self, index: usize) {
        let machine = &self.shop.machines[MachineId::new(index)];
        let route = &mut self.routes[index];
        let pass = |(workload, family), stop: &Stop| {
            (workload + machine.setup(family, stop.family) + stop.workload, stop.family)
        };
        route.workload = route.stops.iter().fold((self.first_loads[index], machine.initial_family), pass).0;
    }

    #[inline]
    fn cost(&self, workload: Time) -> Time {
        workload + SURCHARGE * (workload - self.target).max(0)
    }

    /// Keeps a route for `undo`. False if the move has changed it before.
    fn save(&mut self, machine: usize) -> bool {
        if self.saved[..self.changed].iter().any(|saved| saved.0 == machine) {
            return false;
        }
        self.saved.resize_with(self.saved.len().max(self.changed + 1), Default::default);
        let (index, copy) = &mut self.saved[self.changed];
        copy.stops.clone_from(&self.routes[machine].stops);
        *index = machine;
        copy.workload = self.routes[machine].workload;
        self.changed += 1;
        true
    }

    /// Each next string is from a machine that suits a job just taken out.
    fn ruin(&mut self, worker: &mut Worker) {
        let random = &mut worker.random;
        self.changed = 0;
        let mut job = random.random_range(0..self.options.len());
        for _ in 0..random.random_range(1..=MOST_STRINGS) {
            let rank = (random.random::<u32>() | 1 << 20).trailing_zeros() as usize + random.random_range(0..2);
            let machine = self.options[job][rank % self.options[job].len()].machine as usize;
            self.save(machine);
            let stops = &mut self.routes[machine].stops;
            if stops.is_empty() {
                continue;
            }
            let length = random.random_range(1..=stops.len().min(LONGEST_STRING));
            let first = random.random_range(0..=stops.len() - length);
            job = stops[first + random.random_range(0..length)].job as usize;
            self.removed.extend(stops.drain(first..first + length).map(|stop| stop.job));
            worker.spent += effort::of(stops.len(), effort::parallel::PLACE);
            self.weigh(machine);
        }
        self.removed.shuffle(random);
    }

    fn recreate(&mut self, worker: &mut Worker) {
        while let Some(job) = self.removed.pop() {
            let blink = worker.random.random_range(0..BLINK_AMONG);
            let mut best = (Time::MAX, self.options[job as usize][0], 0, 0);
            let mut tried = 0;
            for &stop in &self.options[job as usize] {
                let machine = &self.shop.machines[MachineId::new(stop.machine as usize)];
                let route = &self.routes[stop.machine as usize];
                if stop.workload >= best.0 {
                    break;
                }
                worker.spent += effort::parallel::MODE;
                if self.cost(route.workload + stop.workload) - self.cost(route.workload) >= best.0 {
                    continue;
                }
                let mut before = machine.initial_family;
                let mut cheapest = (Time::MAX, 0);
                for (place, after) in route.stops.iter().map(|it| it.family).chain([NO_FAMILY]).enumerate() {
                    let detour = machine.setup(before, stop.family) + machine.setup(stop.family, after)
                        - machine.setup(before, after);
                    let is_seen = tried + place != blink || route.stops.is_empty();
                    cheapest = if detour < cheapest.0 && is_seen { (detour, place) } else { cheapest };
                    before = after;
                }
                tried += route.stops.len() + 1;
                let workload = route.workload + stop.workload + cheapest.0;
                let rise = self.cost(workload) - self.cost(route.workload);
                best = if rise < best.0 { (rise, stop, cheapest.1, workload) } else { best };
            }
            let (_, stop, place, workload) = best;
            self.save(stop.machine as usize);
            let route = &mut self.routes[stop.machine as usize];
            route.stops.insert(place, stop);
            route.workload = workload;
            worker.spent += effort::of(tried + 10, effort::parallel::PLACE);
        }
    }

    fn rise(&self) -> Time {
        self.saved[..self.changed]
            .iter()
            .map(|(at, old)| self.cost(self.routes[*at].workload) - self.cost(old.workload))
            .sum()
    }

    fn undo(&mut self) {
        self.saved[..self.changed].iter_mut().for_each(|(at, old)| std::mem::swap(&mut self.routes[*at], old));
    }
}
