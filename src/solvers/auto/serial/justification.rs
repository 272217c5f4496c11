//! Annealing with forward-backward improvement. A move changes when some work would like to run, packs all work, and
//! then packs it against the other end of the plan. Without the change that never makes a plan worse (Valls, Ballestín
//! and Quintanilla 2005).

use rand::RngExt;
use rand_distr::Exp1;

use super::model::Model;
use super::packing::{Packed, Packer};
use super::project::{Direction, NO_TAIL, Project, Tie};
use crate::model::{Feature, JobId, Objective, Time};
use crate::simulation::Random;
use crate::solvers::auto::engine::{Context, Goal, Worker, draw, effort};
use crate::solvers::construct::routing::Balances;

/// The first and the last temperature, in typical durations.
const HOTTEST: f64 = 0.22;
const COLDEST: f64 = 0.028;
/// The factor on the temperatures for a sum over jobs, in which they are shares of the cost scale.
const HEAT_OF_A_SUM: f64 = 4.0;
/// Chains stand in each other's way, so that any change moves much. They need more heat, and since packing them against
/// the other end may well make a plan worse, only this share of the moves does so.
const HEAT_WITH_CHAINS: f64 = 3.0;
const TURNS_WITH_CHAINS: f64 = 0.3;
/// Where alternatives share a stock, the length alone does not tell which use of it is best. A tick of the pools' load
/// then has this price, in ticks of the length, and the search needs less heat.
const LOAD_PRICE: f64 = 0.4;
const HEAT_WITH_SHARED_STOCK: f64 = 0.4;
/// A move that would have to gain more typical lengths than this, to pay for its load, is not tried.
const USUAL_GAIN: f64 = 0.3;
/// The shares of the shifts that may cross the whole plan. The others are at most a typical length that is doubled
/// fewer times than `NEAR_DOUBLINGS`.
const FAR_SHIFTS: f64 = 0.05;
const FAR_SHIFTS_IF_ALONE: f64 = 0.6;
const NEAR_DOUBLINGS: u32 = 4;
/// Packing against the other end seldom gains more typical durations than this.
const MOST_GAIN: f64 = 2.0;
/// The price of a tick by which a hard rule is broken, in ticks of the plan's length.
const VIOLATION_PRICE: f64 = 10.0;

#[derive(Clone, Copy)]
enum Move {
    ShiftActivity,
    ShiftJob,
    ChangeAlternative,
    Restaff,
    DelayChain,
}

pub struct Search<'a> {
    context: &'a Context<'a>,
    goal: &'a Goal,
    model: &'a Model<'a>,
    packer: Packer<'a>,
    /// Whether the cost is the plan's length. Otherwise it is a sum over the jobs.
    is_for_length: bool,
    /// Each activity's priority in the next packing. The least goes first.
    keys: Vec<Time>,
    list: Vec<u64>,
    completions: Vec<Time>,
    /// The last end of the plan that the keys were taken from. Backward, work without a date may end by then.
    last_end: Time,
    dragged: Vec<usize>,
    /// The typical length of a chain, and how often it can be doubled within the plan that is being annealed.
    typical: Time,
    doublings: u32,
}

/// A packing, and what it costs. For the length, the cost is in ticks.
#[derive(Clone, Default)]
pub struct Solution {
    pub packed: Packed,
    pub cost: f64,
}

impl<'a> Search<'a> {
    pub fn new(context: &'a Context<'a>, goal: &'a Goal, model: &'a Model<'a>) -> Self {
        Self {
            context,
            goal,
            model,
            packer: Packer::new(model),
            is_for_length: goal.sole().is_some_and(Objective::is_maximum),
            keys: Vec::new(),
            list: Vec::new(),
            completions: vec![0; context.shop.jobs.len()],
            last_end: 0,
            dragged: Vec::new(),
            typical: context.typical_duration * model.project.activities.len() as Time / model.project.chains() as Time,
            doublings: 1,
        }
    }

    /// Packs forward by the given priorities and alternatives. No activity's key may be less than those that it waits
    /// for.
    pub fn first(&mut self, project: &Project, keys: Vec<Time>, choices: Packed, spent: &mut u64) -> Option<Solution> {
        let mut solution = Solution { packed: Packed { spans: vec![(0, 0); keys.len()], ..choices }, cost: 0.0 };
        solution.packed.delays.resize(if self.model.shop.has(Feature::Waits) { keys.len() } else { 0 }, 0);
        self.keys = keys;
        self.pack(project, Direction::Forward, 0, f64::INFINITY, &mut solution, spent).then_some(solution)
    }

    /// The same order, packed in the other direction.
    pub fn justified(&mut self, project: &Project, solution: &Solution, spent: &mut u64) -> Option<Solution> {
        let direction = solution.packed.direction.opposite();
        let mut justified = solution.clone();
        self.take_order(project, &solution.packed, direction);
        self.pack(project, direction, solution.packed.length, f64::INFINITY, &mut justified, spent).then_some(justified)
    }

    /// Cools from `heat` until the worker has spent `until`, its budget is spent or the cost is `least`. Returns the
    /// best solution that it has met, or the last of equals.
    pub fn anneal(
        &mut self,
        project: &Project,
        mut current: Solution,
        heat: f64,
        least: f64,
        until: u64,
        worker: &mut Worker,
    ) -> Solution {
        let has_chains = self.model.shop.has(Feature::Waits);
        let scale = self.scale() * if has_chains { HEAT_WITH_CHAINS } else { 1.0 };
        let moves = self.shares(project);
        self.doublings = (current.packed.duration() / self.typical).max(1).ilog2() + 1;
        let shares_stock = self.is_for_length && self.model.shop.has(Feature::AlternativeMaterials);
        let scale = if shares_stock { scale * HEAT_WITH_SHARED_STOCK } else { scale };
        let began = worker.spent;
        let mut best = current.clone();
        let mut proposed = current.clone();
        while best.cost > least && worker.spend(0) && worker.spent < until {
            let progress = (worker.spent - began) as f64 / (until.min(worker.budget) - began) as f64;
            let temperature = scale * COLDEST * libm::pow(HOTTEST / COLDEST, heat * (1.0 - progress));
            let mut most = current.cost + temperature * worker.random.sample::<f64, _>(Exp1);
            let turns = self.is_for_length && (!has_chains || worker.random.random_bool(TURNS_WITH_CHAINS));
            let direction = if turns { current.packed.direction.opposite() } else { current.packed.direction };
            self.take_order(project, &current.packed, direction);
            proposed.packed.take_choices(&current.packed, direction);
            self.change(project, draw(&moves, &mut worker.random), direction, &mut proposed.packed, &mut worker.random);
            if shares_stock {
                most -= LOAD_PRICE * self.load_rise(&current.packed, &proposed.packed);
            }
            if most < current.cost - USUAL_GAIN * self.typical as f64 {
                worker.spent += effort::of(project.activities.len(), effort::serial::SORTED);
                continue;
            }
            worker.evaluations += 1;
            if self.improve(project, direction, current.packed.length, most, &mut proposed, &mut worker.spent) {
                std::mem::swap(&mut current, &mut proposed);
                if current.cost < best.cost {
                    best.clone_from(&current);
                }
            }
        }
        if current.cost <= best.cost { current } else { best }
    }

    /// By how much the alternatives of `new` load the pools more than those of `old`.
    fn load_rise(&self, old: &Packed, new: &Packed) -> f64 {
        let load = |alternative: u32| self.model.alternatives[alternative as usize].load;
        let changed = old.alternatives.iter().zip(&new.alternatives).filter(|(old, new)| old != new);
        changed.map(|(&old, &new)| load(new) - load(old)).sum()
    }

    /// The size of a small change in the cost.
    fn scale(&self) -> f64 {
        match self.is_for_length {
            true => self.typical as f64,
            false => HEAT_OF_A_SUM * self.goal.cost_scale(self.context),
        }
    }

    fn shares(&self, project: &Project) -> [(Move, u32); 5] {
        let shop = self.model.shop;
        let is_flexible = project.activities.iter().any(|activity| activity.alternatives.len() > 1);
        let has_routes = shop.jobs.len() > 1 && shop.jobs.len() < shop.operations.len();
        [
            (Move::ShiftActivity, 5),
            (Move::ShiftJob, 3 * u32::from(has_routes)),
            (Move::DelayChain, 2 * u32::from(shop.has(Feature::Waits))),
            (Move::ChangeAlternative, 5 * u32::from(is_flexible)),
            (Move::Restaff, 2 * u32::from(self.model.has_named_units())),
        ]
    }

    /// Packs by the keys, and then justifies, until the result is a plan that costs at most `most`. Returns false if
    /// none comes of it.
    fn improve(
        &mut self,
        project: &Project,
        mut direction: Direction,
        mut length: Time,
        most: f64,
        solution: &mut Solution,
        spent: &mut u64,
    ) -> bool {
        let is_reversible = self.is_for_length && self.model.is_movable;
        let passes = if is_reversible || direction == Direction::Backward { 2 } else { 3 };
        let margin = MOST_GAIN * if self.is_for_length { self.context.typical_duration as f64 } else { self.scale() };
        for pass in 1..=passes {
            let is_plan = is_reversible || direction == Direction::Forward;
            let limit = if pass == passes {
                most
            } else if is_plan {
                most + margin
            } else {
                f64::INFINITY
            };
            if !self.pack(project, direction, length, limit, solution, spent) {
                return false;
            }
            if is_plan && solution.cost <= most {
                return true;
            }
            direction = direction.opposite();
            length = solution.packed.length;
            if pass < passes {
                self.take_order(project, &solution.packed, direction);
            }
        }
        false
    }

    /// Sets the keys to the order of a packing in a direction, and notes the completions that a backward one must keep.
    fn take_order(&mut self, project: &Project, packed: &Packed, direction: Direction) {
        self.keys.clear();
        if direction == packed.direction && !packed.keys.is_empty() {
            self.keys.extend_from_slice(&packed.keys);
        } else {
            self.keys.extend((0..packed.spans.len()).map(|activity| packed.span(activity, direction).0));
        }
        if self.goal.sole() == Some(Objective::MaxTardiness) {
            self.last_end = (0..packed.spans.len()).map(|it| packed.span(it, Direction::Forward).1).max().unwrap_or(0);
        }
        if !self.is_for_length && direction == Direction::Backward {
            self.note_completions(project, packed);
        }
    }

    fn note_completions(&mut self, project: &Project, packed: &Packed) {
        self.completions.fill(0);
        for (activity, span) in project.activities.iter().zip(&packed.spans) {
            let completion = &mut self.completions[self.model.shop.operations[activity.operation].job];
            *completion = span.1.max(*completion);
        }
    }

    fn change(
        &mut self,
        project: &Project,
        kind: Move,
        direction: Direction,
        packed: &mut Packed,
        random: &mut Random,
    ) {
        let activities = &project.activities;
        let mut own = random.random_range(0..activities.len());
        // An activity in a route cannot go far without the others, but one that stands alone can.
        let is_alone =
            [Direction::Forward, Direction::Backward].iter().all(|&it| project.waits_for(own, it).is_empty());
        let goes_far = random.random_bool(if is_alone || self.model.shop.has(Feature::Waits) {
            FAR_SHIFTS_IF_ALONE
        } else {
            FAR_SHIFTS
        });
        let far = if goes_far { self.doublings } else { self.doublings.min(NEAR_DOUBLINGS) };
        let reach = self.typical << random.random_range(0..far);
        let by = random.random_range(-reach..=reach);
        match kind {
            Move::ChangeAlternative => {
                packed.alternatives[own] = random.random_range(activities[own].alternatives.clone());
                if self.model.shop.has(Feature::AlternativeMaterials) {
                    self.keep_within_stock(project, own, packed, random);
                }
            }
            Move::Restaff => packed.units[own] = random.random(),
            Move::ShiftActivity | Move::ShiftJob | Move::DelayChain => {}
        }
        if matches!(kind, Move::ChangeAlternative | Move::Restaff) && random.random() {
            return;
        }
        let job_of = |activity: usize| self.model.shop.operations[activities[activity].operation].job;
        while matches!(activities[own].tie, Tie::Follows(_)) {
            own -= 1;
        }
        if matches!(kind, Move::DelayChain) {
            packed.delays[own] = if packed.delays[own] > 0 && random.random() { 0 } else { by.abs() };
            return;
        }
        if self.model.shop.has(Feature::Waits) {
            packed.delays[own] = 0;
        }
        let mut shifted = own..own + if let Tie::Leads(count) = activities[own].tie { count as usize } else { 1 };
        if matches!(kind, Move::ShiftJob) {
            shifted.start -= (0..own).rev().take_while(|&other| job_of(other) == job_of(own)).count();
            shifted.end = own + (own..activities.len()).take_while(|&other| job_of(other) == job_of(own)).count();
        }
        self.keys[shifted.clone()].iter_mut().for_each(|key| *key += by);
        // What it would pass of the work that it must follow or precede moves with it.
        self.dragged.extend(shifted);
        let towards = if by > 0 { direction.opposite() } else { direction };
        while let Some(activity) = self.dragged.pop() {
            let key = self.keys[activity];
            for other in project.waits_for(activity, towards).iter().map(|arc| arc.other as usize) {
                if (key - self.keys[other]) * by.signum() > 0 {
                    self.keys[other] = key;
                    self.dragged.push(other);
                }
            }
        }
    }

    /// Changes the alternatives of a few activities other than `own`, until no material is short in all. Work that is
    /// not in a hurry can so hand material over to work that is.
    fn keep_within_stock(&self, project: &Project, own: usize, packed: &mut Packed, random: &mut Random) {
        const MOST_TRIES: usize = 30;
        let mode_id = |alternative: u32| self.model.alternatives[alternative as usize].mode_ids[0];
        let mut balances = Balances::new(self.model.shop, packed.alternatives.iter().map(|&it| mode_id(it)));
        for _ in 0..MOST_TRIES {
            if !balances.is_short() {
                return;
            }
            let other = random.random_range(0..project.activities.len());
            let [old, new] =
                [packed.alternatives[other], random.random_range(project.activities[other].alternatives.clone())];
            if balances.exchange(mode_id(old), mode_id(new)) < 0 && other != own {
                packed.alternatives[other] = new;
            } else {
                balances.exchange(mode_id(new), mode_id(old));
            }
        }
    }

    /// Packs by the keys. Backward, the plan is to end where one of `length` does. Returns false if it costs more than
    /// `most`.
    fn pack(
        &mut self,
        project: &Project,
        direction: Direction,
        length: Time,
        most: f64,
        solution: &mut Solution,
        spent: &mut u64,
    ) -> bool {
        let activities = &project.activities[..];
        let shop = self.model.shop;
        let number_of = self.sort(direction);
        let list = self.list.iter().map(number_of);
        let most_length = if self.is_for_length { most as Time } else { Time::MAX };
        let packed = &mut solution.packed;
        packed.turn(direction);
        let is_packed = if direction == Direction::Forward {
            let length = |activity: usize, end: Time| end + activities[activity].tail;
            self.packer.pack(project, list, |activity| activities[activity].release, length, most_length, packed)
        } else {
            let has_deadlines = shop.has(Feature::Deadlines);
            let floor = |activity: usize| {
                let activity = &activities[activity];
                let job = || shop.operations[activity.operation].job;
                let latest = match self.is_for_length {
                    true if activity.tail == NO_TAIL => self.last_end,
                    true => length - activity.tail,
                    false => latest_free_completion(self.context, self.goal, job(), self.completions[job()]),
                };
                -if has_deadlines { latest.min(shop.jobs[job()].deadline.unwrap_or(Time::MAX)) } else { latest }
            };
            let length = |activity: usize, end: Time| length + end + activities[activity].release;
            self.packer.pack(project, list, floor, length, most_length, packed)
        };
        *spent += self.packer.take_effort() + effort::of(activities.len(), effort::serial::SORTED);
        if is_packed.is_none() {
            return false;
        }
        if direction == Direction::Backward && self.is_for_length && self.model.is_movable {
            // The plan moves to where its first work can start.
            let by = length - packed.length;
            packed.spans.iter_mut().for_each(|span| *span = (span.0 + by, span.1 + by));
        }
        if shop.has(Feature::Waits) {
            packed.keys.clone_from(&self.keys);
        }
        solution.cost = self.cost(project, &solution.packed);
        solution.cost <= most
    }

    /// Sorts the list by the keys, and among equal keys so that no activity comes before what it waits for. Returns
    /// what reads an activity's number from an entry.
    fn sort(&mut self, direction: Direction) -> impl Fn(&u64) -> usize + use<> {
        let number_bits = self.keys.len().ilog2() + 1;
        let numbers = (1u64 << number_bits) - 1;
        let flip = if direction == Direction::Forward { 0 } else { numbers };
        let (least, most) = self.keys.iter().fold((Time::MAX, Time::MIN), |(a, b), &key| (a.min(key), b.max(key)));
        let dropped_bits = number_bits.saturating_sub(((most - least) as u64).leading_zeros());
        let entry =
            |(number, &key): (u64, &Time)| ((key - least) as u64 >> dropped_bits) << number_bits | number ^ flip;
        self.list.clear();
        self.list.extend((0..).zip(&self.keys).map(entry));
        self.list.sort_unstable();
        move |entry| (entry & numbers ^ flip) as usize
    }

    fn cost(&mut self, project: &Project, packed: &Packed) -> f64 {
        let shop = self.model.shop;
        let mut violation = packed.violation;
        if packed.direction == Direction::Backward || (self.is_for_length && !shop.has(Feature::Deadlines)) {
            return packed.length as f64 + VIOLATION_PRICE * violation as f64;
        }
        self.note_completions(project, packed);
        violation += shop.jobs.iter().zip(&self.completions).map(|(job, &end)| job.violation(end)).sum::<Time>();
        if self.is_for_length {
            return packed.length as f64 + VIOLATION_PRICE * violation as f64;
        }
        let of_jobs = shop.jobs.ids().map(|job| self.goal.job_cost(shop, job, self.completions[job]));
        of_jobs.sum::<f64>() + self.goal.violation_price(self.context) * violation as f64
    }
}

/// The latest completion that costs a job no more than its present one.
fn latest_free_completion(context: &Context, goal: &Goal, job: JobId, completion: Time) -> Time {
    let due = context.shop.jobs[job].due.filter(|_| goal.counted().all(Objective::needs_due_dates));
    due.map_or(completion, |due| due.max(completion))
}
