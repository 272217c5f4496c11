//! Where a move is most likely to gain: at an operation that a costly job waits for.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::model::{During, EnumerateAs, Hours, IdRange, JobId, Objective, OperationId, Time, UnitId};
use crate::simulation::Random;
use crate::solvers::auto::engine::{Context, Goal};
use crate::solvers::timetable::{State, Timetable};

/// What a move works with.
pub struct Scene<'a, 'b> {
    pub context: &'a Context<'a>,
    pub goal: &'b Goal,
    pub timetable: &'b mut Timetable<'a>,
    pub random: &'b mut Random,
    /// The operation to help, which is not fixed.
    pub operation: OperationId,
}

impl Scene<'_, '_> {
    pub fn start(&self, operation: OperationId) -> Time {
        self.timetable.placements[operation].slot.start
    }

    pub fn is_free(&self, operation: OperationId) -> bool {
        self.timetable.is_movable(operation)
    }

    /// A span of any size up to a few operations.
    pub fn while_of(&mut self) -> Time {
        let longest = (4 * self.context.typical_duration) >> self.random.random_range(0..4);
        self.random.random_range(0..=longest)
    }

    /// The batch so many places after the operation, or before it, on one of its timelines.
    pub fn neighbour(&mut self, operation: OperationId, places: isize) -> Option<OperationId> {
        let timelines: smallvec::SmallVec<[UnitId; 4]> = self.timetable.timelines_of(operation).collect();
        let timeline = *if self.random.random() { timelines.first() } else { timelines.choose(self.random) }?;
        let slot = &self.timetable.placements[operation].slot;
        let entries = self.timetable.timelines.of(timeline);
        let place = entries.partition_point(|entry| entry.from <= slot.start).checked_sub(1)?;
        Some(entries.get(place.checked_add_signed(places)?)?.owner)
    }

    /// Of a few batches ahead of the operation on one of its timelines, the one that would lose least by going behind
    /// it.
    pub fn most_patient(&mut self, operation: OperationId) -> Option<OperationId> {
        const MOST_PLACES: i64 = 10;
        const CANDIDATES: i64 = 4;
        let shop = self.context.shop;
        let goal = self.goal;
        let end = self.timetable.placements[operation].slot.end;
        let reach = self.random.random_range(1..=MOST_PLACES);
        let mut best = None::<(f64, OperationId)>;
        for _ in 0..reach.min(CANDIDATES) {
            let places = self.random.random_range(1..=reach) as isize;
            let Some(rival) = self.neighbour(operation, -places).filter(|&rival| self.is_free(rival)) else { continue };
            let slot = &self.timetable.placements[rival].slot;
            let job = shop.operations[rival].job;
            let needed = shop
                .successors
                .of(rival)
                .map(|next| self.timetable.placements[next].slot.start)
                .min()
                .unwrap_or(slot.end);
            let completion = self.timetable.outcome.completions[job];
            let loss =
                goal.job_cost(shop, job, completion + (end - needed).max(0)) - goal.job_cost(shop, job, completion);
            let per_time = loss / (slot.end - slot.start + slot.setup + 1) as f64;
            best = best.filter(|best| best.0 <= per_time).or(Some((per_time, rival)));
        }
        best.map(|best| best.1)
    }

    /// The operations of its job or lot from this one on, as far as they are not fixed.
    pub fn rest_of_job(&self, operation: OperationId) -> smallvec::SmallVec<[OperationId; 12]> {
        /// A very long job is moved in parts.
        const MOST: usize = 12;
        let rest = IdRange { start: operation, end: self.context.shop.lot_of(operation).end };
        rest.filter(|&later| self.is_free(later)).take(MOST).collect()
    }
}

/// The batch before an operation, on whichever of its timelines frees it last.
pub fn blocker(timetable: &Timetable, operation: OperationId) -> Option<OperationId> {
    let start = timetable.placements[operation].slot.start;
    let members = timetable.members(operation);
    let before = |timeline: UnitId| {
        let entries = timetable.timelines.of(timeline);
        entries[..entries.partition_point(|entry| entry.from < start)]
            .iter()
            .rfind(|entry| !members.contains(&entry.owner))
    };
    timetable.timelines_of(operation).filter_map(before).max_by_key(|entry| entry.to).map(|entry| entry.owner)
}

/// The jobs and operations that cost most, as of some moves ago.
pub struct Focus {
    free: Vec<OperationId>,
    costly_jobs: Vec<JobId>,
    /// Operations that break a hard rule.
    offenders: Vec<OperationId>,
    draws_left: usize,
}

impl Focus {
    /// Percent of the draws that ignore all this, and of the rest those that go to a broken rule while there is one.
    const BLIND: u32 = 8;
    const OFFENDERS: u32 = 60;

    pub fn new(timetable: &Timetable) -> Self {
        let shop = timetable.shop;
        let may_be_taken = |it: OperationId| !shop.is_certain(it) && shop.job_of(it).settled_route.is_none();
        let free =
            shop.operations.ids().filter(|&operation| timetable.is_movable(operation) || may_be_taken(operation));
        Self { free: free.collect(), costly_jobs: Vec::new(), offenders: Vec::new(), draws_left: 0 }
    }

    /// An operation that is planned and not fixed, or `None` if the draw finds none.
    pub fn draw(&mut self, timetable: &Timetable, goal: &Goal, random: &mut Random) -> Option<OperationId> {
        if self.draws_left == 0 || (timetable.outcome.violation == 0 && !self.offenders.is_empty()) {
            self.refresh(timetable, goal);
        }
        self.draws_left -= 1;
        let is_blind = !goal.seeks_feasibility() && random.random_range(0..100) < Self::BLIND;
        let offender = self
            .offenders
            .choose(random)
            .filter(|_| goal.seeks_feasibility() || random.random_range(0..100) < Self::OFFENDERS);
        let last = offender
            .copied()
            .filter(|&it| timetable.placements[it].state == State::Placed)
            .or_else(|| Some(timetable.last_operation(*self.costly_jobs.choose(random)?)));
        let critical = last.filter(|_| !is_blind).map(|last| on_path_to(timetable, last, random));
        critical
            .filter(|&it| timetable.is_movable(it))
            .or_else(|| self.free.choose(random).copied().filter(|&it| timetable.is_movable(it)))
    }

    /// Whether most jobs cost nothing, so that one of them might take a costly one's place for less.
    pub fn has_few_costly_jobs(&self) -> bool {
        const OPERATIONS_PER_COSTLY_JOB: usize = 20;
        self.costly_jobs.len() <= 2 + self.free.len() / OPERATIONS_PER_COSTLY_JOB
    }

    fn refresh(&mut self, timetable: &Timetable, goal: &Goal) {
        let shop = timetable.shop;
        let completions = &timetable.outcome.completions;
        self.draws_left = 1 + shop.operations.len() / 32;
        self.offenders.clear();
        if timetable.outcome.violation > 0 {
            let offends = timetable
                .placements
                .iter()
                .enumerate_as()
                .filter(|(_, it)| it.slot.violation + it.excess_wait > 0 && it.state == State::Placed);
            let late = shop.jobs.ids().filter(|&job| shop.jobs[job].violation(completions[job]) > 0);
            self.offenders.extend(offends.map(|(index, _)| index).chain(late.map(|job| timetable.last_operation(job))));
            self.offenders.extend(timetable.short_takers());
            self.offenders.retain(|&it| timetable.is_movable(it) || shop.operations[it].fixed.is_some());
        }
        self.costly_jobs.clear();
        for objective in goal.counted().filter(|objective| objective.is_of_completions()) {
            let lateness = |job: JobId| objective.date(shop, &shop.jobs[job]).map_or(0, |date| completions[job] - date);
            let cost = |job: JobId| {
                if objective == Objective::EarlinessTardiness { lateness(job).abs() } else { lateness(job) }
            };
            let jobs = shop.jobs.ids();
            let least = if objective.is_maximum() { jobs.clone().map(cost).max().unwrap_or(0) * 19 / 20 } else { 0 };
            self.costly_jobs.extend(
                jobs.filter(|&job| cost(job) > least.max(0) && !timetable.is_frozen(timetable.last_operation(job))),
            );
        }
    }
}

/// One of the operations that `last` comes after or is supplied by, the likelier the longer it waits; or work that
/// holds one up.
fn on_path_to(timetable: &Timetable, mut last: OperationId, random: &mut Random) -> OperationId {
    /// How far back along a route it looks.
    const REACH: usize = 30;
    /// What its own work counts beside its waiting.
    const OWN_WORK: f64 = 0.1;
    const CHANCE_TO_GO_FURTHER: f64 = 0.25;
    let shop = timetable.shop;
    loop {
        let latest = |&index: &OperationId| {
            let job = shop.job_of(index);
            let before = shop.predecessors.of(index).max_by_key(|&before| timetable.placements[before].slot.end);
            let earlier = |&other: &OperationId| {
                timetable.placements[other].slot.end <= timetable.placements[index].slot.start && other != index
            };
            let in_open_shop = || {
                job.operations
                    .clone()
                    .filter(|_| shop.kind == crate::model::ShopKind::Open)
                    .filter(earlier)
                    .max_by_key(|&it| timetable.placements[it].slot.start)
            };
            let prerequisite = || {
                job.after
                    .iter()
                    .max_by_key(|&&it| timetable.outcome.completions[it])
                    .map(|&it| timetable.last_operation(it))
            };
            let own = before.or_else(in_open_shop).or_else(prerequisite);
            let awaited = shop.operations[index].after.iter().map(|it| timetable.last_operation(it.job));
            let others = awaited.chain(timetable.last_maker_for(index).filter(|&maker| maker != index));
            own.into_iter().chain(others).max_by_key(|&it| timetable.placements[it].slot.end)
        };
        let mut chosen = last;
        let mut total = 0;
        for index in
            std::iter::successors(Some(last), latest).take(REACH).filter(|&it| !shop.operations[it].has_started())
        {
            let placement = &timetable.placements[index];
            // No other order would open its machine or bring its people sooner.
            let calendars = shop.calendars(placement.unit, timetable.held(index), During::Work);
            let made = timetable.last_maker_for(index).map_or(0, |maker| timetable.placements[maker].slot.end);
            let arrival = timetable.arrival(index).max(made).min(placement.slot.start);
            let waiting = Hours(&calendars).open_time(arrival, placement.slot.start);
            let weight = waiting + (shop.modes[placement.mode_id].duration as f64 * OWN_WORK) as Time + 1;
            total += weight.max(1);
            chosen = if random.random_range(0..total) < weight { index } else { chosen };
        }
        let goes_further = !timetable.is_movable(chosen) || random.random_bool(CHANCE_TO_GO_FURTHER);
        match blocker(timetable, chosen).filter(|&it| goes_further && !shop.operations[it].has_started()) {
            Some(blocker) if random.random() => last = blocker,
            Some(blocker) => return blocker,
            None => return chosen,
        }
    }
}
