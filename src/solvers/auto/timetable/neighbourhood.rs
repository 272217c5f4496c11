//! Draws a move, and lets the timetable propagate it for as long as the move can still pay.

use rand::RngExt;

use super::focus::{Focus, Scene};
use super::guide::Guide;
use super::{batching, campaign, holding, lots, overtake, reassign, reinsert, reroute, restore, rush};
use crate::model::{ActivityList, Feature, JobId, Objective, OperationId, Outcome, Time};
use crate::schedule::earliest_times;
use crate::simulation::Random;
use crate::solvers::auto::engine::{Context, Goal, Neighbourhood, TemperatureRange, Worker, draw, effort};
use crate::solvers::timetable::{Policy, State, Timetable};

#[derive(Clone, Copy)]
enum Move {
    Advance,
    StepBack,
    MakeWay,
    Rush,
    Reinsert,
    ChangeMode,
    ChangeUnit,
    ChangeRoute,
    JoinLots,
    JoinCampaign,
    JoinBatch,
    LeaveBatch,
    ShiftTarget,
    Restore,
}

/// Each move's share of the draws, in the shops where it has a use.
fn shares(context: &Context, change_price: f64) -> Vec<(Move, u32)> {
    let has = |feature| context.shop.has(feature);
    let table = [
        (Move::Advance, 50, true),
        (Move::StepBack, 15, true),
        (Move::MakeWay, 40, true),
        (Move::Rush, 10, true),
        (Move::Reinsert, 40, true),
        (Move::ChangeMode, 15, has(Feature::Alternatives)),
        (Move::ChangeUnit, 5, has(Feature::Resources) || has(Feature::Capacities)),
        (Move::ChangeRoute, 25, has(Feature::Routes)),
        (Move::JoinLots, 25, has(Feature::Lots)),
        (Move::JoinCampaign, 10, has(Feature::Setups)),
        (Move::JoinBatch, 15, has(Feature::Batches)),
        (Move::LeaveBatch, 8, has(Feature::Batches)),
        (Move::ShiftTarget, 20, context.may_hold),
        (Move::Restore, 60, change_price > 0.0),
    ];
    table.into_iter().filter(|entry| entry.2).map(|(kind, share, _)| (kind, share)).collect()
}

/// A change that has not come to rest after so many batches is given up.
const MOST_BATCHES: usize = 400;
/// In a sum over jobs, many short moves gain more than a few that pull all later work forward.
const MOST_INVITING_IN_A_SUM: usize = 24;
/// How often work is held back for one `max_wait` before the excess is left to its price.
const WAIT_RETRIES: u16 = 8;
/// Beyond so many operations, time is too short to mend all that heat and long changes break.
const SMALL_SHOP: f64 = 400.0;
const LEAST_BOLDNESS: f64 = 0.35;
/// How many batches before its turn displaced work looks for a gap.
const LOOK_BACK: u8 = 2;
/// In a choice of mode, setup time counts up to so many times as much as delay.
const MOST_SETUP_PRICE: Time = 4;
/// The share of the moves in which displaced work first looks for a gap within its slack.
const GENTLE: f64 = 0.7;
const GENTLE_IN_A_SUM: f64 = 0.55;
/// The share of the moves in which a batch does not wait for a member that comes late, and what overload adds to it.
const LATE_MEMBERS_LEAVE: f64 = 0.5;
const MORE_IF_OVERLOADED: f64 = 0.3;
/// The factors on the first and the last temperature: as usual, for a sum over jobs, and for that in an overloaded
/// shop. There every move shifts costs among many jobs, and it takes more heat to get anywhere.
const HEAT: [f64; 2] = [0.1, 0.05];
const HEAT_OF_A_SUM: [f64; 2] = [0.4, 0.16];
const HEAT_IF_OVERLOADED: [f64; 2] = [3.4, 0.25];
/// A shop is overloaded if this share of its jobs costs something.
const OVERLOADED: f64 = 0.6;
/// Where changes cost: in this share of the moves displaced work only slips, and up to the next it keeps its unit.
const SLIPPING: f64 = 0.35;
const STAYING: f64 = 0.8;

/// From 0 to 1, how overloaded the shop is. It is `None` unless the goal is a sum at mean durations in which each tick
/// counts.
fn overload(context: &Context, goal: &Goal, completions: &[Time]) -> Option<f64> {
    let shop = context.shop;
    let is_a_sum = goal.main().is_some_and(|main| main.is_regular_sum() && !main.counts_jobs());
    let costly = shop.jobs.ids().filter(|&job| goal.job_cost(shop, job, completions[job]) > 0.0).count();
    let applies = is_a_sum && context.samples.is_none() && !goal.is_steady(context);
    applies.then(|| (costly as f64 / shop.jobs.len() as f64 / OVERLOADED).min(1.0))
}

pub struct TimetableNeighbourhood<'a> {
    context: &'a Context<'a>,
    timetable: Timetable<'a>,
    shares: Vec<(Move, u32)>,
    focus: Focus,
    /// Per material, the operations that consume it.
    takers: Vec<Vec<OperationId>>,
    /// Per job, its completion in an empty shop.
    alone: Vec<Time>,
    cost_scale: f64,
    change_price: f64,
    /// Whether displaced work should mostly keep its place.
    is_steady: bool,
    /// Up to 1. It scales the heat, and is the loss in multiples of the cost scale that a change may show on its way
    /// and still go on.
    boldness: f64,
    overload: Option<f64>,
    guide: Guide<'a>,
    /// The guide's sum, from the start, now and at the last commit.
    guidance: f64,
    committed_guidance: f64,
}

impl<'a> TimetableNeighbourhood<'a> {
    /// Roughly, and without any simulation.
    pub fn effort_per_move(context: &Context) -> u64 {
        effort::of(context.shop.operations.len().min(40), effort::timetable::BATCH_MOVED + 2 * effort::timetable::TRY)
            / 2
    }

    /// `penalty_weights` are the guide's, with one for each job or none.
    pub fn new(
        context: &'a Context<'a>,
        goal: &Goal,
        mut timetable: Timetable<'a>,
        penalty_weights: &'a mut [f64],
    ) -> Self {
        let shop = context.shop;
        timetable.count_idle_time();
        timetable.mind_changes();
        let change_price = goal.change_price(context);
        let mut takers = vec![Vec::new(); shop.materials.len()];
        for mode in shop.modes.iter().filter(|mode| mode.flows > 0) {
            shop.flows_of(mode).consumes.iter().for_each(|&(material, _)| takers[material].push(mode.operation));
        }
        takers.iter_mut().for_each(Vec::dedup);
        let focus = Focus::new(&timetable);
        let overload = overload(context, goal, &timetable.outcome.completions);
        let alone = earliest_times(shop).completions;
        Self {
            context,
            timetable,
            shares: shares(context, change_price),
            change_price,
            is_steady: change_price > 0.0 || goal.is_steady(context),
            focus,
            takers,
            alone,
            guide: Guide::new(context, goal, overload, penalty_weights),
            overload,
            guidance: 0.0,
            committed_guidance: 0.0,
            cost_scale: goal.cost_scale(context),
            boldness: libm::cbrt(SMALL_SHOP / shop.operations.len() as f64).clamp(LEAST_BOLDNESS, 1.0),
        }
    }

    fn policy(&self, goal: &Goal, random: &mut Random) -> Policy {
        let free = Policy {
            reconsiders_modes: random.random(),
            setup_price: random.random_range(1..=MOST_SETUP_PRICE),
            late_members_leave: random
                .random_bool(LATE_MEMBERS_LEAVE + MORE_IF_OVERLOADED * self.overload.unwrap_or(0.0)),
            is_gentle: random.random_bool(if self.overload.is_some() { GENTLE_IN_A_SUM } else { GENTLE }),
            minds_due_dates: goal.counted().all(Objective::needs_due_dates),
            look_back: LOOK_BACK,
            keeps_units: false,
            keeps_turns: false,
            wait_retries: WAIT_RETRIES,
            most_batches: MOST_BATCHES,
            most_inviting: if self.overload.is_some() { MOST_INVITING_IN_A_SUM } else { MOST_BATCHES },
        };
        match self.is_steady.then(|| random.random::<f64>()) {
            Some(lot) if lot < SLIPPING => Policy {
                late_members_leave: free.late_members_leave,
                wait_retries: WAIT_RETRIES,
                most_batches: MOST_BATCHES,
                ..Policy::SLIPPING
            },
            Some(lot) if lot < STAYING => Policy { reconsiders_modes: false, keeps_units: true, ..free },
            _ => free,
        }
    }

    fn propagate(&mut self, goal: &Goal, helped: JobId, tolerance: f64) -> bool {
        let shop = self.context.shop;
        let is_feasible = self.timetable.was_feasible();
        let cost = |job: JobId, completion: Time| goal.job_cost(shop, job, completion);
        if self.focus.has_few_costly_jobs() && cost(helped, self.timetable.outcome.completions[helped]) > 0.0 {
            self.guide.raise_penalty(helped);
        }
        let guide = &self.guide;
        let guidance = &mut self.guidance;
        // The job that a move is for may gain only after others have lost.
        let guided = |job: JobId, completion: Time| guide.at(job, completion, cost(job, completion));
        let total = |completion: Time| cost(helped, completion) + guided(helped, completion);
        let mut hope = (total(self.timetable.outcome.completions[helped]) - total(self.alone[helped])).max(0.0);
        let mut allowance = 2.0 * tolerance + self.boldness * self.cost_scale;
        let is_certain = is_feasible && self.context.samples.is_none();
        self.timetable.propagate(|job, old, new| {
            let guided = guided(job, new) - guided(job, old);
            *guidance += guided;
            allowance -= cost(job, new) - cost(job, old) + guided;
            hope = if job == helped { 0.0 } else { hope };
            allowance + hope >= 0.0 || !is_certain
        })
    }
}

impl Neighbourhood for TimetableNeighbourhood<'_> {
    fn propose(&mut self, goal: &Goal, tolerance: f64, worker: &mut Worker) -> bool {
        let context = self.context;
        let random = &mut worker.random;
        let tries = self.timetable.tries.get();
        let moves = self.timetable.moves;
        worker.spent += effort::timetable::MOVE;
        let Some(operation) = self.focus.draw(&self.timetable, goal, random) else { return false };
        self.timetable.begin(self.policy(goal, random));
        let kind = draw(&self.shares, random);
        let mut regained = 0;
        let scene = &mut Scene { context, goal, timetable: &mut self.timetable, random, operation };
        let made = match kind {
            Move::Advance => overtake::advance(scene),
            Move::StepBack => overtake::step_back(scene),
            Move::MakeWay => overtake::make_way(scene),
            Move::Rush => rush::rush(scene),
            Move::Reinsert => reinsert::reinsert(scene, &self.takers),
            Move::ChangeMode => reassign::change_mode(scene),
            Move::ChangeUnit => reassign::change_unit(scene),
            Move::ChangeRoute => reroute::change_route(scene),
            Move::JoinLots => lots::join_lots(scene),
            Move::JoinCampaign => campaign::join_campaign(scene),
            Move::JoinBatch => batching::join(scene),
            Move::LeaveBatch => batching::leave(scene),
            Move::ShiftTarget => holding::move_target(scene),
            Move::Restore => restore::restore(scene).map(|count| regained = count),
        };
        let helped = context.shop.operations[scene.operation].job;
        let tolerance = tolerance + self.change_price * regained as f64 / 2.0;
        let mut is_made = made.is_some() && self.propagate(goal, helped, tolerance);
        if is_made {
            worker.spent += effort::of(self.timetable.count_changes(), effort::changes::QUEUED);
            is_made =
                self.timetable.change_counter.as_ref().is_none_or(|change_counter| change_counter.rise().frozen <= 0);
        }
        worker.evaluations += u64::from(made.is_some());
        worker.spent += (self.timetable.tries.get() - tries) * effort::timetable::TRY
            + (self.timetable.moves - moves) * effort::timetable::BATCH_MOVED;
        if !is_made {
            self.undo();
        } else if context.task.objectives.contains(&Objective::MachineIdleTime) {
            self.timetable.count_idle_time();
        }
        is_made
    }

    fn commit(&mut self) {
        self.timetable.commit();
        self.committed_guidance = self.guidance;
        debug_assert!(
            self.timetable.placements.len() > 40 || self.is_backed_by_timer(),
            "the timetable's times are wrong"
        );
    }

    fn undo(&mut self) {
        self.timetable.undo();
        self.guidance = self.committed_guidance;
    }

    fn outcome(&self) -> &Outcome {
        &self.timetable.outcome
    }

    fn write_plan(&self, plan: &mut ActivityList) -> u64 {
        self.timetable.write_plan(plan);
        effort::of(plan.mode_ids.len(), effort::timetable::PLAN_PER_OPERATION)
    }

    fn guidance(&self) -> f64 {
        self.guidance + self.guide.of_setups(self.timetable.outcome.setup)
    }

    fn temperature_range(&self) -> TemperatureRange {
        let between = |overload| {
            [0, 1].map(|end| HEAT_OF_A_SUM[end] * libm::pow(HEAT_IF_OVERLOADED[end] / HEAT_OF_A_SUM[end], overload))
        };
        let [hottest, coldest] = self.overload.map_or(HEAT, between);
        TemperatureRange { hottest: hottest * self.boldness, coldest, leaves_slack: true }
    }
}

impl TimetableNeighbourhood<'_> {
    /// Whether a feasible timetable's plan is feasible too, with the same setups and no later completion.
    pub fn is_backed_by_timer(&self) -> bool {
        let own = self.outcome();
        let timed = crate::schedule::Timer::outcome(self.context.shop, &self.timetable.plan());
        // On a timetable, steps without work that run at one moment can feed each other in a circle.
        let shop = self.context.shop;
        let takes_at_once = self
            .timetable
            .placements
            .iter()
            .filter(|it| it.state == State::Placed && it.slot.start == it.slot.end)
            .any(|it| {
                shop.flows_of(&shop.modes[it.mode_id]).consumes.iter().any(|taken| shop.materials[taken.0].is_made)
            });
        let is_no_later = timed.completions.iter().zip(&own.completions).all(|(timed, own)| timed <= own);
        own.violation > 0
            || takes_at_once
            || (timed.violation == 0
                && (timed.changes == own.changes || self.context.shop.has(Feature::InconsistentActuals))
                && timed.setup == own.setup
                && (timed.cost - own.cost).abs() < 1e-6
                && is_no_later)
    }
}
